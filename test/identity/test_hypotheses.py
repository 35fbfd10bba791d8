"""Tracklets and distractors, the target's motion, and the sliding window."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.hypotheses.distractors import Distractor, is_distractor
from csrdcf_ros.identity.hypotheses.motion import Motion, ego_motion
from csrdcf_ros.identity.hypotheses.tracklets import Tracklet, associate
from csrdcf_ros.identity.redetection.sliding_window import SlidingWindow
from csrdcf_ros.scene.camera_motion import STILL, Similarity

HERE, RED, BLUE = Pose(200, 200, 50, 50), *np.eye(2)


def test_tracklets_keep_their_objects_through_a_crossing():
    tracklets = ()
    for n in range(21):
        pairs = (100 + 10 * n, RED), (300 - 10 * n, BLUE)
        predicted = tuple(each.predicted(STILL, 0.1, 0.0) for each in tracklets)
        tracklets = associate(predicted, [Tracklet.at(HERE.at(x, 200), c) for x, c in pairs])
    assert [each.hits for each in tracklets] == [21, 21]
    assert [each.kalman.velocity for each in tracklets] == pytest.approx([100, -100], abs=3)


def test_a_distractor_bars_its_place_until_it_has_long_been_missed():
    distractor, weak = Distractor.at(HERE, 0.4), Distractor.at(HERE, 0.1)
    assert not is_distractor((distractor,), HERE.at(215, 200), target=HERE.at(220, 200))
    for _ in range(9):
        assert is_distractor((distractor,), HERE.at(215, 200))
        distractor = distractor.followed([weak])
    assert distractor is None


@pytest.mark.parametrize("periods", [0.5, 1, 6])
def test_the_velocity_is_in_pixels_a_second_at_any_frame_rate(periods):
    motion = Motion.at(HERE)
    for n in range(1, 60):
        motion = motion.moved(HERE.moved(3 * periods * n, 0), periods, math.inf)
    assert motion.predict(1).x - motion.pose.x == pytest.approx(90, abs=0.1)


def test_a_sudden_camera_motion_shifts_the_search_and_a_steady_pan_does_not():
    pan, shifts = 0j, []
    for _ in range(30):
        camera, pan = ego_motion(Similarity(1, 20), pan, HERE, 1)
        shifts.append(camera.offset)
    assert (shifts[0], shifts[-1]) == (20, 0)


@given(st.floats(0, 640), st.floats(0, 480), st.floats(15, 400), st.floats(15, 400))
def test_tiles_cover_the_image_and_begin_at_the_target(x, y, width, height):
    found = list(SlidingWindow(Pose(x, y, width, height), (3, 3), (640, 480)))
    assert (
        len(set(found))
        == len(found)
        == math.ceil(640 / (3 * width)) * math.ceil(480 / (3 * height))
    )
    for u, v in ((x, y), (0, 0), (640, 480), (333, 222)):
        near = found[:1] if (u, v) == (x, y) else found
        assert any(abs(t.x - u) <= 1.501 * width and abs(t.y - v) <= 1.501 * height for t in near)
