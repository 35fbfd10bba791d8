"""Needs `tf2_msgs`, or its stand-in from `test/interfaces`."""

import re

import pytest
from planted import START, moved, scene
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

BOXES = {"cup": START, "/my mug \N{HOT BEVERAGE}": moved(START, 200)}
IMAGE = scene(*BOXES.values())


def test_each_target_has_a_frame_with_a_safe_name(ros):
    messages = ros.listen(TFMessage, "/tf")
    tracker = ros.tracker(publish_tf=True, real_width=0.28)
    for id, box in BOXES.items():
        tracker.begin(IMAGE, box, id)
    tracker.calibrate(IMAGE)
    ros.until(lambda: messages, poke=lambda: tracker.send(IMAGE))
    tracks = tracker.send(IMAGE)
    ros.until(lambda: messages[-1].transforms[0].header == tracker.tracks[-1].header)
    cup, mug = transforms = messages[-1].transforms
    assert cup.child_frame_id == f"{ros.namespace[1:]}_csrdcf_tracker_cup"
    assert re.fullmatch(r"\w+my_mug\w+", mug.child_frame_id, re.ASCII)
    for each, track in zip(transforms, tracks, strict=True):
        place = each.transform.translation
        assert (place.x, place.y) == (track.position.x, track.position.y)
        assert place.z == pytest.approx(2.5, rel=0.05)


def test_no_frame_goes_out_for_an_uncertain_target(ros):
    messages = ros.listen(TFMessage, "/tf")
    tracker = ros.tracker(publish_tf=True, real_width=0.28)
    tracker.begin(IMAGE, START)
    tracker.calibrate(IMAGE)
    ros.until(lambda: messages, poke=lambda: tracker.send(IMAGE))
    assert ros.set("csrdcf_tracker", found_threshold=1.0, uncertain_threshold=1.0).successful
    ros.spin(0.3)
    messages.clear()
    assert all(tracker.send(IMAGE)[0].position.z > 0 for _ in range(9))
    ros.spin(0.3)
    assert not messages


def test_the_selectors_canvas_is_in_tf(ros):
    ros.launch("selector_node")
    kept = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    messages = ros.listen(TFMessage, "/tf_static", kept)
    (link,) = ros.until(lambda: messages)[0].transforms
    assert (link.header.frame_id, link.transform.rotation.w) == ("csrdcf_canvas", 1)
