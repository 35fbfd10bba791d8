"""Depth, poses and the checks of its inputs, through the real tracker node."""

import cv2
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from planted import START, compressed_depth, encode, scene
from rig import FRAME_GAP, compressed_message, image_message
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import CompressedImage, Image
from std_msgs.msg import Float32

from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.ros.conversions.messages import to_header, to_image

IMAGE = scene(START)


def depth_at(metres):
    return np.full((48, 64), metres, np.float32)


def warnings(statuses):
    return " ".join(each.message for each in statuses().values() if each.level != each.OK)


def test_a_real_height_gives_an_upright_pose_with_the_images_header(ros):
    poses, tracker = ros.listen(PoseStamped, "csrdcf_tracker/pose"), ros.tracker(real_height=0.32)
    tracker.begin(IMAGE, START)
    tracker.calibrate(IMAGE)
    ros.until(lambda: poses, poke=lambda: tracker.send(IMAGE))
    (track,) = tracker.send(IMAGE)
    ros.until(lambda: poses[-1].header == tracker.tracks[-1].header)
    turn = poses[-1].pose.orientation
    ahead, _, up = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).as_matrix().T
    assert poses[-1].pose.position == track.position
    assert (track.position.x, track.position.z) == pytest.approx((-0.46, 2.5), rel=0.05)
    assert [*ahead, *up] == pytest.approx([0, 0, 1, 0, -1, 0])


def test_compressed_depth_is_found_and_read(ros, tracker):
    tracker.begin(IMAGE, START)
    tracker.calibrate(IMAGE)
    depths = ros.publisher(CompressedImage, "depth/compressedDepth")
    message = compressed_message(*compressed_depth(depth_at(2.5)))

    def distance():
        message.header = to_header(tracker.stamp + FRAME_GAP, "optical")
        depths.publish(message)
        return tracker.send(IMAGE)[0].position.z

    ros.until(lambda: distance() == pytest.approx(2.5, abs=0.05))


def test_depth_that_follows_its_image_is_used_and_its_loss_holds_nothing_up(ros, tracker):
    cautions, statuses = (
        ros.listen(DiagnosticArray, "csrdcf_tracker/tracks/cautions"),
        ros.diagnostics(),
    )
    tracker.begin(IMAGE, START)
    tracker.calibrate(IMAGE)
    depths, distances = ros.publisher(Image, "depth"), []
    for _ in range(30):
        distances.append(tracker.send(IMAGE)[0].position.z)
        depths.publish(to_image(depth_at(2), to_header(tracker.stamp, "optical")))
    assert distances[-10:] == pytest.approx([2] * 10, abs=0.05)
    ros.until(lambda: "the depth stopped" in warnings(statuses), poke=lambda: tracker.send(IMAGE))
    assert [(s.name, s.message) for s in cautions[-1].status] == [("target", Reason.NO_DEPTH.value)]


def test_faults_of_the_camera_are_named_in_the_log_and_the_diagnostics(ros, tracker):
    statuses = ros.diagnostics()

    def expect(words, poke):
        ros.until(lambda: words in warnings(statuses) and words in tracker.process.log, poke=poke)

    tracker.begin(IMAGE, START)
    tracker.calibrate(IMAGE, 1280, 960)
    expect("the camera_info is for 1280x960", lambda: tracker.send(IMAGE))
    assert ros.set("csrdcf_tracker", detect_frozen=True).successful
    expect(Reason.FROZEN.value, lambda: tracker.send(IMAGE))
    jpeg = encode(IMAGE)
    jpeg.data = cv2.imencode(".jpg", IMAGE)[1].tobytes()
    expect("but holds JPEG", lambda: tracker.post(image_message(jpeg)))
    ros.publisher(Image, "image")
    expect("has 2 publishers", lambda: tracker.send(IMAGE))


def test_the_clearance_is_of_what_stands_in_the_way_and_not_of_the_floor_or_a_wall(ros, tracker):
    clearances, depth = ros.listen(Float32, "csrdcf_tracker/tracks/clearance"), depth_at(4.0)
    tracker.begin(IMAGE, START)
    tracker.calibrate(IMAGE)
    depths = ros.publisher(Image, "depth")

    def frame():
        depths.publish(to_image(depth, to_header(tracker.stamp + FRAME_GAP, "optical")))
        tracker.send(IMAGE)

    ros.until(lambda: clearances and np.isnan(clearances[-1].data), lambda: tracker.send(IMAGE))
    floor = 0.3 * 50 / (np.arange(28, 48) - 23.5)  # seen from 0.3 m above it
    depth[28:] = floor[:, None]
    depth[:, :4] = 1.5
    ros.until(lambda: clearances[-1].data == 4, frame)
    depth[:, 50:56] = 1.25
    ros.until(lambda: clearances[-1].data == 1.25, frame)
