"""Needs the real `tf2_ros`."""

import pytest
from planted import START, scene
from rclpy.time import Time
from tf2_ros import Buffer, TransformListener


def test_tf2_looks_up_a_targets_frame(ros):
    buffer, image = Buffer(), scene(START)
    TransformListener(buffer, ros.node)
    tracker = ros.tracker(publish_tf=True, real_width=0.28)
    tracker.begin(image, START, "cup")
    tracker.calibrate(image)
    frames = "optical", f"{ros.namespace[1:]}_csrdcf_tracker_cup", Time()
    ros.until(lambda: buffer.can_transform(*frames), poke=lambda: tracker.send(image))
    assert buffer.lookup_transform(*frames).transform.translation.z == pytest.approx(2.5, rel=0.05)
