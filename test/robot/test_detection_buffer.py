"""Which of a detector's messages reach the tracker, and with which frame."""

from types import SimpleNamespace

import pytest
from planted import START

from csrdcf_ros import Box
from csrdcf_ros.robot.sensing import detection_checks
from csrdcf_ros.robot.sensing.detection_buffer import (
    Detection,
    DetectionBuffer,
    StampedHints,
    in_image,
    wanted,
)
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.tracking.settings import NodeSettings


def test_classes_and_scores_choose_the_hints():
    detections = [
        Detection(0, "Person", 0.9),
        Detection(1, "person", 0.2),
        Detection(2, "dog"),
        Detection(3),
    ]
    assert wanted(detections, NodeSettings()) == [0, 1, 2, 3]
    assert wanted(detections, NodeSettings(hint_classes=" person,car", hint_min_score=0.5)) == [
        0,
        3,
    ]


def test_hints_wait_for_their_frame_and_are_given_once():
    box = DetectionBuffer()
    box.add([START], 5 * SECOND)
    assert [box.take(tenths * SECOND // 10) for tenths in (49, 52, 53)] == [
        None,
        StampedHints([START], 5 * SECOND),
        None,
    ]
    box.add([], 0)
    assert box.take(7) == StampedHints([], 7)
    box.add([START], SECOND)
    with pytest.raises(ValueError, match=r"8\.0 s before the image"):
        box.take(9 * SECOND)
    assert box.take(9 * SECOND) is None


def test_hints_that_are_stamped_ahead_of_a_delayed_camera_still_get_through():
    box, taken = DetectionBuffer(), []
    for tenths in range(10, 20):
        box.add([START], (tenths + 3) * SECOND // 10)
        taken.append(box.take(tenths * SECOND // 10))
    assert [each is not None for each in taken] == [False] * 3 + [True] * 7


@pytest.mark.parametrize(
    ("size", "fit", "given"),
    [
        ((640, 640), "stretched", (160, 160, 80, 320)),
        ((640, 640), "letterboxed", (160, 230, 80, 180)),
        ((640, 640), "padded", (160, 90, 80, 180)),
        ((360, 360), "cropped", (20, 90, 80, 180)),
        ((1, 1), "stretched", (0.25, 0.25, 0.125, 0.5)),
        ((0, 0), "letterboxed", (320, 180, 160, 360)),
    ],
)
def test_boxes_in_a_networks_input_size(size, fit, given):
    settings = NodeSettings(hint_width=size[0], hint_height=size[1], hint_fit=fit)
    assert in_image(Box(*given), (1280, 720), settings) == pytest.approx((320, 180, 160, 360))


@pytest.mark.parametrize(
    ("detection", "words", "counted"),
    [
        (Detection(START, "person"), "", "near a target"),
        (Detection(START, "0"), "classes ('0')", "filtered"),
        (Detection(START.scaled(1 / 640, 1 / 480)), "hint_height to 1", "unreadable"),
        (Detection(START.scaled(2, 2)), "hint_fit", "boxes"),
    ],
)
def test_hints_of_no_use_are_counted_and_after_a_while_explained(
    monkeypatch, detection, words, counted
):
    said, settings = [], NodeSettings(hint_classes="person")
    checks = detection_checks.DetectionChecks(said.append)
    for tenths in range(40):
        monkeypatch.setattr(
            detection_checks, "time", SimpleNamespace(monotonic=lambda: tenths / 10)
        )
        boxes = wanted([detection], settings)
        checks.received([detection], len(boxes))
        checks.compare(boxes, [START])
        assert bool(said) == bool(words and tenths >= 30)
    assert words in "".join(said) and checks.counts[counted] == 40
