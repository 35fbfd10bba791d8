"""Which of a detector's messages reach the tracker, and with which frame."""

import pytest
from planted import START

from csrdcf_ros.robot.frame_buffer import SECOND
from csrdcf_ros.robot.hint_box import Detection, HintBox, wanted
from csrdcf_ros.robot.node_settings import NodeSettings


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
    box = HintBox()
    box.add([START], 5 * SECOND)
    assert [box.take(tenths * SECOND // 10) for tenths in (49, 52, 53)] == [
        None,
        ([START], 5 * SECOND),
        None,
    ]
    box.add([], 0)
    assert box.take(7) == ([], 7)
    box.add([START], SECOND)
    with pytest.raises(ValueError, match=r"8\.0 s before the image"):
        box.take(9 * SECOND)
    assert box.take(9 * SECOND) is None
