"""Needs the real `tf2_ros`."""

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from planted import START, scene
from rclpy.time import Time
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, StaticTransformBroadcaster, TransformListener

from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.world.transform_buffer import TransformBuffer
from csrdcf_ros.ros.conversions.messages import to_header


def link(parent, child, stamp, step, turn):
    message = TransformStamped(header=to_header(stamp, parent), child_frame_id=child)
    translation = message.transform.translation
    rotation = message.transform.rotation
    translation.x, translation.y, translation.z = step
    rotation.x, rotation.y, rotation.z, rotation.w = turn
    return message


def test_tf2_looks_up_a_targets_frame(ros):
    buffer, image = Buffer(), scene(START)
    TransformListener(buffer, ros.node)
    tracker = ros.tracker(publish_tf=True, real_width=0.28)
    tracker.begin(image, START, "cup")
    tracker.calibrate(image)
    frames = "optical", f"{ros.namespace[1:]}_csrdcf_tracker_cup", Time()
    ros.until(lambda: buffer.can_transform(*frames), poke=lambda: tracker.send(image))
    assert buffer.lookup_transform(*frames).transform.translation.z == pytest.approx(2.5, rel=0.05)


def test_the_fixed_frame_comes_from_tf2s_broadcaster(ros):
    fixed, image = f"{ros.namespace[1:]}_odom", scene(START)
    broadcaster = StaticTransformBroadcaster(ros.node)
    broadcaster.sendTransform(link(fixed, "optical", 0, (0.0, 0.0, 10.0), (0.0, 0.0, 0.0, 1.0)))
    odometry = ros.listen(Odometry, "csrdcf_tracker/odometry")
    tracker = ros.tracker(fixed_frame=fixed, real_width=0.28)
    tracker.begin(image, START)
    tracker.calibrate(image)
    ros.until(lambda: odometry, poke=lambda: tracker.send(image))
    assert odometry[-1].pose.pose.position.z == pytest.approx(12.5, abs=0.15)


@pytest.mark.parametrize("seed", range(20))
def test_our_buffer_gives_what_tf2s_gives_in_a_moving_tree(seed):
    random = np.random.default_rng(seed)
    ours, theirs = TransformBuffer(), Buffer()
    for child in range(1, 8):
        parent, is_static = random.integers(child), random.random() < 0.3
        for stamp in [0] if is_static else range(SECOND, 2 * SECOND + 1, SECOND // 10):
            turn = Rotation.random(random_state=random).as_quat()
            message = link(f"f{parent}", f"f{child}", stamp, random.normal(size=3), turn)
            assert not ours.add_message(TFMessage(transforms=[message]), is_static)
            (theirs.set_transform_static if is_static else theirs.set_transform)(message, "test")
    for _ in range(20):
        frames = [f"f{each}" for each in random.choice(8, 2, replace=False)]
        stamp, point = int(random.integers(SECOND, 2 * SECOND)), random.normal(size=3)
        found = theirs.lookup_transform(*frames, Time(nanoseconds=stamp)).transform
        step, turn = found.translation, found.rotation
        turned = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).apply(point)
        expected = np.add(turned, [step.x, step.y, step.z])
        assert ours.lookup(*frames, stamp).apply(point) == pytest.approx(expected, abs=1e-6)
