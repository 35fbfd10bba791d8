"""Needs `vision_msgs`, or its stand-in from `test/interfaces`."""

import math

import pytest
from planted import GROUND, START, moved, scene
from rig import FRAME_GAP
from vision_msgs.msg import Detection2D, Detection2DArray, ObjectHypothesisWithPose

from csrdcf_ros import Box
from csrdcf_ros.robot.sensing.message_fields import from_detection
from csrdcf_ros.ros.conversions.messages import to_header

IMAGE = scene(START)


def detected(box, kind=None, **fields):
    detection = Detection2D(**fields)
    detection.bbox.center.position.x, detection.bbox.center.position.y = map(float, box.centre)
    detection.bbox.size_x, detection.bbox.size_y = map(float, box[2:])
    if kind:
        detection.results = [ObjectHypothesisWithPose()]
        detection.results[0].hypothesis.class_id, detection.results[0].hypothesis.score = kind, 0.9
    return detection


def test_detections_in_and_out(ros, tracker):
    out = ros.listen(Detection2DArray, "csrdcf_tracker/detections")
    detection = detected(START, id="cup")
    tracker.send(IMAGE)
    ros.publisher(Detection2D, "csrdcf_tracker/init_detection").publish(detection)
    ros.until(lambda: out and out[-1].detections, poke=lambda: tracker.post(IMAGE))
    (got,) = out[-1].detections
    assert got.id == "cup" and got.results[0].hypothesis.score > 0.9
    assert from_detection(got) == pytest.approx(START, abs=1)
    ros.until(lambda: not out[-1].detections, poke=lambda: tracker.post(GROUND))


def test_a_turned_detection_gives_the_upright_box_around_it():
    detection = detected(Box(10, 40, 80, 20))
    detection.bbox.center.theta = math.pi / 2
    assert from_detection(detection) == pytest.approx((40, 10, 20, 80))


@pytest.mark.parametrize(("kind", "grows"), [("Person", True), ("dog", False)])
def test_late_hints_of_the_wanted_class_correct_the_size(ros, kind, grows):
    """The picture keeps its size, so only the hints can make the box taller."""
    tracker = ros.tracker(hint_classes="person, car", use_scale=False, tighten_box=False)
    hints = ros.publisher(Detection2DArray, "hints")
    tracker.begin(IMAGE, START)
    for index in range(1, 60):
        box = tracker.box(scene(moved(START, 4 * index)))
        if index > 6:
            then = moved(START, 4 * (index - 6))
            taller = Box.around(*then.centre, then.width, then.height * 1.01 ** max(index - 20, 0))
            header = to_header(tracker.stamp - 6 * FRAME_GAP, "optical")
            hints.publish(Detection2DArray(header=header, detections=[detected(taller, kind)]))
    assert box.centre == pytest.approx(moved(START, 4 * index).centre, abs=4)
    assert (box.height > 1.15 * START.height) == grows


def test_hints_from_another_clock_are_named_and_the_track_goes_on(ros, tracker):
    hints = ros.publisher(Detection2DArray, "hints")
    tracker.begin(IMAGE, START)
    late = Detection2DArray(header=to_header(5, ""), detections=[detected(START)])

    def poke():
        hints.publish(late)
        tracker.post(IMAGE)

    ros.until(lambda: "must copy its image's stamp" in tracker.process.log, poke=poke)
    assert tracker.box(IMAGE) == pytest.approx(START, abs=2)


def test_letterboxed_hints_are_counted_on_the_target_and_another_type_is_named(ros):
    statuses, tracker = (
        ros.diagnostics(),
        ros.tracker(hint_width=320, hint_height=320, hint_fit="letterboxed"),
    )
    hints = ros.publisher(Detection2DArray, "hints")
    tracker.begin(IMAGE, START)

    def poke():
        hints.publish(Detection2DArray(detections=[detected(moved(START.scaled(0.5, 0.5), 0, 40))]))
        tracker.send(IMAGE)

    def counts():
        check = statuses().get("check of hints")
        return {pair.key: int(pair.value) for pair in check.values} if check else {}

    ros.until(lambda: counts().get("near a target", 0) > 5, poke=poke)
    assert counts()["unreadable"] == 0
    ros.node.destroy_publisher(hints)
    ros.node.create_publisher(Detection2D, "hints", 1)
    ros.until(lambda: "relay them as vision_msgs/msg/Detection2DArray" in tracker.process.log)
