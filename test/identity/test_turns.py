"""Frames take turns at learning and at looking around, and share the search's sample."""

import numpy as np
import pytest
from planted import START, scene

from csrdcf_ros import TrackerConfig
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.turns import Turns
from csrdcf_ros.kernels import load_kernels


@pytest.mark.parametrize(
    ("period", "frames", "urgent", "full", "spare"),
    [
        (1, 1, False, "xxxxxx", "xxxxxx"),
        (2, 1, False, ".x.x.x", "x.x.x."),
        (2, 0.5, False, ".x.x.x", "x.x.x."),
        (3, 1, False, "..x..x", ".x.x.."),
        (2, 3, False, "xxxxxx", "xxxxxx"),
        (2, 1, True, "xxxxxx", "..x..x"),
    ],
)
def test_both_jobs_get_their_turns_and_no_time_is_lost(period, frames, urgent, full, spare):
    turns, learnt = Turns(), 0
    for expected in zip(full, spare, strict=True):
        turns.begin(frames, period, urgent)
        assert (".x"[turns.full], ".x"[turns.spare]) == expected
        learnt += turns.span * turns.full
    assert learnt == 6 * frames


@pytest.mark.parametrize("backend", ["compiled", "numpy"])
@pytest.mark.parametrize("angle", [0, 2])
def test_a_moved_sample_stands_in_for_one_that_is_taken_there(backend, angle):
    view = View(Frame(scene(START)), load_kernels(backend), 1.0, 0.0)
    pose = Pose.of(START).turned(angle)
    model = Model(TrackerConfig(), view, pose, None)
    sample = Sample(model.region)
    sample.take(view, model.region.displaced(pose, -0.5, 0.5))
    assert sample.is_near(pose) and not sample.is_near(pose.scaled(1.1, 1))
    assert not sample.is_near(model.region.displaced(pose, 1, 0))
    sample.move(view.kernels, pose)
    assert sample.offset == pytest.approx((0.5, -0.5))
    assert model.scan(sample, model.filter.model)[0].pose.distance(pose) < 0.01
    assert np.mean((sample.colours == model.first.sample.colours)[2:-2, 2:-2]) > 0.95
