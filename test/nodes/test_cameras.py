"""Whatever a camera sends, through the real node."""

import os
import resource

import cv2
import numpy as np
import pytest
from planted import COLOUR_ENCODINGS, GREY_ENCODINGS, START, encode, grey, png_bomb, track, walk
from rig import compressed_message, image_message

from csrdcf_ros.msg import Track
from csrdcf_ros.ros.conversions.messages import from_box

IMAGES, BOXES = walk(6)


def overlap_with(tracker, messages, expected):
    tracker.begin(messages[0], START)
    return min(
        tracker.box(each).overlap(box) for each, box in zip(messages[1:], expected[1:], strict=True)
    )


def test_every_encoding_step_and_byte_order_gives_the_same_track(tracker):
    for encodings, convert in ((COLOUR_ENCODINGS, np.asarray), (GREY_ENCODINGS, grey)):
        expected = [result.box for result in track(map(convert, IMAGES), START)]
        for index, encoding in enumerate(encodings):
            messages = [
                image_message(encode(image, encoding, index % 3, index % 2)) for image in IMAGES
            ]
            assert overlap_with(tracker, messages, expected) > 0.93, encoding


def test_thermal_data_and_grey_in_three_channels(tracker):
    assert (
        overlap_with(tracker, [grey(image).astype(np.uint16) + 8000 for image in IMAGES], BOXES)
        > 0.85
    )
    expected = [result.box for result in track(map(grey, IMAGES), START)]
    assert (
        overlap_with(tracker, [np.dstack([grey(image)] * 3) for image in IMAGES], expected) > 0.9999
    )


def test_a_parameter_overrides_a_wrong_encoding(ros, tracker):
    assert not ros.set("csrdcf_tracker", encoding="purple").successful
    assert ros.set("csrdcf_tracker", encoding="rgb8").successful
    messages = [image_message(encode(image, "rgb8")) for image in IMAGES]
    for message in messages:
        message.encoding = "yuv422"
    assert overlap_with(tracker, messages, [result.box for result in track(IMAGES, START)]) > 0.9999


def test_the_payload_of_a_remapped_compressed_topic_decides(ros):
    tracker = ros.tracker(image_transport="compressed", topic="cam/raw", remap=["image:=cam/raw"])
    for suffix, format in (
        (".jpg", "png"),
        (".png", "jpeg"),
        (".jpg", "rgb8; jpeg compressed bgr8"),
        (".png", ""),
    ):
        messages = [compressed_message(cv2.imencode(suffix, image)[1], format) for image in IMAGES]
        assert overlap_with(tracker, messages, BOXES) > 0.85


def test_bad_frames_are_dropped_counted_and_named_once(ros, tracker):
    statuses = ros.diagnostics()
    tracker.begin(IMAGES[0], START)
    faults = {
        "truncated": {"data": b"abc"},
        "empty": {"height": 0},
        "unknown encoding": {"encoding": "h265"},
    }
    for reason, change in [*faults.items()] * 3:
        fields = encode(IMAGES[1][:40, :40])
        vars(fields).update(change)
        tracker.post(image_message(fields))
        assert tracker.box(IMAGES[1]).overlap(BOXES[1]) > 0.85
        assert tracker.process.log.count(reason) == 1
    ros.until(
        lambda: any(
            (v.key, v.value) == ("dropped frames", "9")
            for s in statuses().values()
            for v in s.values
        )
    )
    assert statuses()["target target"].message == "TRACKING"


def test_a_png_bomb_is_refused_under_a_memory_cap_and_the_track_goes_on(ros):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    tracker = ros.tracker(image_transport="compressed", options={"preexec_fn": cap})
    tracker.begin(IMAGES[0], START)
    tracker.post(compressed_message(png_bomb()))
    tracker.post(compressed_message(cv2.imencode(".png", IMAGES[1])[1][:5000]))
    assert tracker.box(IMAGES[1]) == pytest.approx(BOXES[1], abs=1)
    assert "past the limit" in tracker.process.log


def test_a_change_of_resolution_rescales_the_track(tracker):
    tracker.begin(IMAGES[0], START)
    tracker.send(IMAGES[1])
    (got,) = tracker.send(cv2.resize(IMAGES[2], (1280, 960)))
    assert got.state == Track.TRACKING and from_box(got.box).overlap(BOXES[2].scaled(2, 2)) > 0.85
    assert tracker.tracks[-1].image_width == 1280 and not got.velocity.x > 500


def test_an_unknown_encoding_is_dropped_when_cv_bridge_is_broken(ros):
    (ros.folder / "cv_bridge.py").write_text("raise AttributeError('_ARRAY_API not found')")
    tracker = ros.tracker(
        options={"env": os.environ | {"PYTHONPATH": f"{ros.folder}:{os.getenv('PYTHONPATH', '')}"}}
    )
    message = image_message(encode(IMAGES[0], "yuyv"))
    message.encoding = "8UC2"
    tracker.post(message)
    assert overlap_with(tracker, IMAGES, BOXES) > 0.85
    assert "unknown encoding '8UC2'" in tracker.process.log
