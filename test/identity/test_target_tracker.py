"""One owner changes a target: by a step, a correction, or a return to a snapshot."""

import ast
from pathlib import Path

import numpy as np
from planted import START, moved, scene, walk

from csrdcf_ros import TrackerConfig, TrackState
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.measurement import Measurement
from csrdcf_ros.identity.target_tracker import TargetTracker
from csrdcf_ros.kernels import load_kernels

CONFIG = TrackerConfig()
IMAGES, BOXES = walk(40)


def inputs(image, number):
    return FrameInput(View(Frame(image), load_kernels(), 1.0, 0.0), number / 30, 1.0)


def started(image=IMAGES[0]):
    return TargetTracker(CONFIG, inputs(image, 0), Pose.of(START), None)


def steps(tracker, numbers):
    return [tracker.step(inputs(IMAGES[number], number), CONFIG) for number in numbers]


def test_after_a_restore_the_same_frames_give_the_same_boxes():
    tracker = started()
    steps(tracker, range(1, 11))
    snapshot = tracker.snapshot()
    first = steps(tracker, range(11, 40))
    tracker.restore(snapshot)
    again = steps(tracker, range(11, 40))
    assert [(r.box, r.confidence) for r in again] == [(r.box, r.confidence) for r in first]


def test_a_measurement_elsewhere_moves_the_box_and_makes_the_old_object_a_distractor():
    twin = moved(START, 0, 150)
    image = scene(START, twin)
    tracker = started(image)
    outline = Outline(np.full((8, 8), 255, np.uint8), Pose.of(twin))
    found = Measurement(
        inputs(image, 0),
        Pose.of(START),
        2.0,
        Pose.of(twin),
        is_elsewhere=True,
        outline=outline,
        rate=0.6,
    )
    tracker.correct(found)
    results = [tracker.step(inputs(image, number), CONFIG) for number in range(1, 20)]
    assert results[-1].state == TrackState.TRACKING and results[-1].box.overlap(twin) > 0.8
    (other,) = tracker.state.hypotheses.distractors
    assert other.pose.box.overlap(START) > 0.7


def test_a_measurement_against_the_box_loses_the_target():
    tracker = started()
    tracker.correct(Measurement(inputs(IMAGES[0], 0), Pose.of(START), -8.0))
    assert steps(tracker, range(1, 5))[-1].state == TrackState.LOST


def test_the_fusion_uses_only_the_four_methods():
    source = (Path(__file__).parents[2] / "csrdcf_ros/fusion/loop.py").read_text()
    used = {
        node.attr
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Attribute) and ast.unparse(node.value).endswith("tracker")
    }
    assert used == {"step", "correct", "snapshot", "restore"}
