"""Measures and protocols against values worked out on paper."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scripted import run_scripted, sequence_of

from csrdcf_ros import Box, TrackResult, TrackState
from csrdcf_ros.evaluation import measures
from csrdcf_ros.evaluation.overlap import region_overlap, upright
from csrdcf_ros.evaluation.protocols import ONE_PASS, RESETS, Protocol, jittered
from csrdcf_ros.evaluation.summary import summarise
from csrdcf_ros.evaluation.trajectory import Trajectory

IMAGE, HERE, AWAY = Box(0, 0, 200, 200), Box(10, 10, 20, 20), Box(100, 100, 20, 20)
DIAMOND = np.array([20.0, 10, 30, 20, 20, 30, 10, 20])
boxes = st.builds(Box, *[st.floats(0, 100)] * 2, *[st.floats(1, 100)] * 2)


def test_a_diamond_fills_half_of_its_bounds():
    assert region_overlap(HERE, DIAMOND, IMAGE) == pytest.approx(0.5)
    assert region_overlap(Box(10, 10, 10, 20), DIAMOND, IMAGE) == pytest.approx(100 / 300)
    assert region_overlap(HERE, DIAMOND, Box(0, 0, 20, 200)) == pytest.approx(0.5)
    assert upright(DIAMOND[None])[0] == pytest.approx(Box.around(20, 20, 200**0.5, 200**0.5))


@given(boxes, boxes)
def test_polygon_overlap_of_boxes_is_box_overlap(a, b):
    assert region_overlap(a, np.array(b), IMAGE) == pytest.approx(a.overlap(b), abs=1e-6)


@given(boxes, st.integers(1, 99))
def test_jitter_is_small_and_repeatable(box, seed):
    assert 0.6 < jittered(box, "a", seed).overlap(box) < 1
    assert jittered(box, "a", seed) == jittered(box, "a", seed) != jittered(box, "b", seed)


def test_one_pass_measures():
    sequence = sequence_of([HERE] * 4 + [[np.nan] * 4])
    tracking, lost = TrackState.TRACKING, TrackState.LOST
    script = [
        None,
        (HERE, lost, 0.2),
        (AWAY, tracking, 0.5),
        (Box(20, 10, 20, 20), tracking, 0.9),
        (HERE, lost, 0.1),
    ]
    run = run_scripted(sequence, ONE_PASS, lambda n: TrackResult(*script[n], 0))
    summary = summarise([sequence], {"a": {"s": {ONE_PASS: run}}})["trackers"]["a"]
    scores = summary["sequences"]["s"]
    assert scores["auc"] == pytest.approx((20 + 20 + 0 + 7) / 21 / 4)
    assert (scores["precision"], scores["silent_wrong"], scores["false_lost"]) == (0.75, 0.2, 0.2)
    assert (scores["right_tracking"], scores["wrong_tracking"]) == (0.5, 0.2)
    assert summary["pooled"]["auroc"] == 0.75
    # Best at threshold 0.2: overlaps 1, 0 and 1/3 in three reports, with four visible frames.
    assert summary["pooled"]["f_score"] == pytest.approx(2 / (9 / 4 + 3))


def test_a_failure_restarts_five_frames_later_and_an_absence_is_no_failure():
    sequence = sequence_of([HERE] * 30 + [[np.nan] * 4] + [HERE] * 2)
    run = run_scripted(sequence, RESETS, lambda n: TrackResult(AWAY if n == 4 else HERE, 0, 1, 0))
    assert run.events.tolist() == [1, 3, 3, 3, 2, 0, 0, 0, 0, 1, *[3] * 23]
    assert np.flatnonzero(measures.accuracy_frames(run)).tolist() == list(range(19, 33))
    curve = measures.expected_overlap_curve([run])
    assert curve[[3, 6, 12]] == pytest.approx([1, (3 / 6 + 1) / 2, (3 / 12 + 1) / 2])


def test_a_run_starts_on_the_first_visible_frame():
    sequence = sequence_of([[np.nan] * 4, HERE, HERE])
    run = run_scripted(sequence, Protocol(jitter=1), lambda n: TrackResult(HERE, 0, 1, 0))
    assert run.events.tolist() == [0, 1, 3]
    assert run.boxes[1] == pytest.approx(jittered(HERE, "s", 1))


@given(st.lists(st.tuples(st.integers(0, 5), st.booleans()), max_size=30))
def test_auroc_is_the_share_of_pairs_in_order(rows):
    scores, positive = map(np.array, zip(*[*rows, (2, True), (3, False)], strict=True))
    pairs = np.sign(scores[positive][:, None] - scores[~positive])
    assert measures.auroc(scores, positive) == pytest.approx((pairs.mean() + 1) / 2)


def test_the_bootstrap_interval_is_near_the_normal_one():
    values = np.random.default_rng(1).normal(5, 2, 400)
    mean, low, high = measures.bootstrap(values)
    assert (low, high) == pytest.approx(
        mean + np.array([-1.96, 1.96]) * values.std() / 20, abs=0.015
    )


def test_a_result_file_of_format_1_opens(tmp_path):
    path = tmp_path / "s.onepass.csv"
    path.write_text(
        "# abc\nx,y,width,height,confidence,state,event,overlap,seconds\n"
        "1,2,3,4,0.5,2,3,0.25,0.001\n"
    )
    run = Trajectory.load(path, "abc", 1)
    assert (run.boxes.tolist(), run.confidence, run.states, run.overlaps) == (
        [[1, 2, 3, 4]],
        0.5,
        2,
        0.25,
    )
    assert (
        Trajectory.load(path, "other inputs", 1) is None and Trajectory.load(path, "abc", 2) is None
    )
