"""The small parts of the identity layer."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from csrdcf_ros import TrackerConfig, TrackState
from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.box_refinement import BoxRefinement
from csrdcf_ros.identity.confidence.position_prior import PositionPrior
from csrdcf_ros.identity.redetection.sliding_window import SlidingWindow
from csrdcf_ros.identity.state_machine import StateMachine
from csrdcf_ros.scene.analyser import SceneChange
from csrdcf_ros.scene.camera_motion import STILL


@given(st.floats(0, 640), st.floats(0, 480), st.floats(15, 400), st.floats(15, 400))
def test_tiles_cover_the_image(x, y, width, height):
    found = list(
        iter(SlidingWindow(Pose(x, y, width, height), (3, 3), (640, 480), 10**6).next, None)
    )
    assert (
        len(set(found))
        == len(found)
        == math.ceil(640 / (3 * width)) * math.ceil(480 / (3 * height))
    )
    for u, v in ((x, y), (0, 0), (640, 480), (333, 222)):
        near = found[:1] if (u, v) == (x, y) else found
        assert any(abs(t.x - u) <= 1.501 * width and abs(t.y - v) <= 1.501 * height for t in near)


def test_states_have_hysteresis():
    config = TrackerConfig(
        lost_threshold=0.3, uncertain_threshold=0.6, found_threshold=0.8, state_frames=2
    )
    machine = StateMachine()
    confidences = [0.7, 0.5, 0.7, 0.9, 0.1, 0.5, 0.1, 0.1, 0.7, 0.9, 0.7, 0.9, 0.9]
    states = "".join(machine.step(each, config).name[0] for each in confidences)
    assert states == "TUUTUUULLLLLT"
    assert machine.state == TrackState.TRACKING and machine.lost_frames == 0


def test_margins_cut_off_the_cells_whose_centres_they_cover():
    margins = BoxRefinement()
    assert margins.within(32, (8, 12)) is None
    margins._shown = [0.25, 0.0, 0.1, 0.01]
    rows, columns = np.nonzero(margins.within(32, (8, 12)))
    assert (rows.min(), rows.max(), columns.min(), columns.max()) == (13, 31, 13, 31)


@pytest.mark.parametrize(("before", "frames"), [("tracking", 345), ("lost", 70), ("cut", 70)])
def test_the_doubt_after_a_jump_lasts_unless_a_loss_or_a_cut_explains_it(before, frames):
    size, here, there = (640, 480), Pose(100, 100, 50, 50), Pose(500, 100, 50, 50)
    position_prior, doubts = PositionPrior(here, size), []
    for frame in range(frames):
        position_prior.begin(SceneChange(cut=before == "cut" and not frame), STILL, 1)
        place = position_prior.place(there, size, unbroken=frame > 0)
        position_prior.settle(place, held=True, lost=False, was_lost=before == "lost", frames=1)
        doubts.append(-place.nearness)
    assert doubts[0] > 2
    assert doubts[-1] == pytest.approx(doubts[0] / 2, rel=0.02)
