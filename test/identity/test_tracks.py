"""The table of tracks, the target's motion, and the sliding window."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.motion import Motion, ego_motion
from csrdcf_ros.identity.redetection.sliding_window import SlidingWindow
from csrdcf_ros.identity.tracks import Role, Track, associate, is_distractor
from csrdcf_ros.scene.camera_motion import STILL, Similarity

HERE, RED, BLUE = Pose(200, 200, 50, 50), *np.eye(2)


def step(tracks, measured):
    tracks = tuple(track.predicted(STILL, 0.1) for track in tracks)
    kept, new = associate(tracks, measured, lambda track: track.role is measured[0].role)
    return (*kept, *new)


def test_tracklets_keep_their_objects_through_a_crossing():
    tracks = ()
    for n in range(21):
        pairs = (100 + 10 * n, RED), (300 - 10 * n, BLUE)
        tracks = step(tracks, [Track(Role.DETECTION, HERE.at(x, 200), 0, c) for x, c in pairs])
    assert [track.hits for track in tracks] == [21, 21]
    assert [track.velocity for track in tracks] == pytest.approx([100, -100], abs=3)


def test_a_distractor_bars_its_place_until_it_has_long_been_missed():
    tracks, weak = (Track(Role.DISTRACTOR, HERE, 0.4),), Track(Role.DISTRACTOR, HERE, 0.1)
    assert not is_distractor(tracks, HERE.at(215, 200), target=HERE.at(220, 200))
    for misses in range(12):
        assert is_distractor(tracks, HERE.at(215, 200)) == (misses <= 8)
        tracks = associate(tracks, [weak], lambda _: True)[0]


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
