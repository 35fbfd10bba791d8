"""The camera's motion and the light, from pictures that were changed by known amounts."""

import cmath

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import GROUND, START, moved, scene

from csrdcf_ros import Box, Tracker
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.kernels.interface import buffer
from csrdcf_ros.media.synthetic import backdrop
from csrdcf_ros.scene import analyser
from csrdcf_ros.scene.analyser import SceneAnalyser
from csrdcf_ros.scene.camera_motion import Similarity, camera_motion
from csrdcf_ros.scene.thumbnail import COLUMNS, ROWS, Thumbnail


def view(image):
    return View(Frame(image), load_kernels(), 1.0, 0.0)


def thumbnail(image):
    return Thumbnail(view(image), buffer(3, ROWS, COLUMNS))


def shifted(image, factor, step):
    offset = step + (1 - factor) * (319.5 + 239.5j)
    matrix = np.array(
        [[factor.real, -factor.imag, offset.real], [factor.imag, factor.real, offset.imag]]
    )
    return cv2.warpAffine(image, matrix, (640, 480), borderMode=cv2.BORDER_REFLECT)


@given(st.floats(-110, 110), st.floats(-70, 70), st.floats(-0.05, 0.05), st.floats(0.96, 1.04))
def test_the_background_gives_the_motion_whatever_the_target_does(x, y, angle, zoom):
    old = scene(START)
    new = scene(moved(START, 30), ground=shifted(GROUND, cmath.rect(zoom, angle), complex(x, y)))
    old, new = thumbnail(old), thumbnail(new)
    found = camera_motion(old, new, old.difference(new)).warp_pose(Pose(320, 240, 1, 1))
    assert (found.x, found.y) == pytest.approx((320 + x, 240 + y), abs=3)
    assert (found.angle, found.width) == pytest.approx((angle, zoom), abs=0.015)


def test_shifts_compose():
    one, other, pose = Similarity(1.1 + 0.1j, 5 - 3j), Similarity(0.9 - 0.2j, 7j), Pose(3, 4, 5, 6)
    assert one.then(other).warp_pose(pose) == pytest.approx(other.warp_pose(one.warp_pose(pose)))


@pytest.mark.parametrize("gains", [(0.25, 0.25, 0.25), (1.4, 1.2, 1.0), (0.5, 0.6, 0.7)])
def test_a_change_of_exposure_or_white_balance_is_undone(gains):
    lit = cv2.transform(shifted(GROUND, 1 + 0j, 20 + 0j), np.diag(gains))
    seen, scene = SceneAnalyser(view(GROUND)).follow(view(lit), 1, held=True)
    assert seen.tint.ravel() * gains == pytest.approx(1, abs=0.03)
    assert scene.shift.offset == pytest.approx(20, abs=2) and not scene.cut


def test_a_bright_thing_that_comes_in_is_no_change_of_light():
    image = GROUND.copy()
    image[:, :200] = 220
    assert SceneAnalyser(view(GROUND)).follow(view(image), 1, held=True)[0].tint is None


def test_colour_after_grey_is_no_change_of_light():
    reddish = cv2.transform(GROUND, np.diag((0.6, 0.8, 1.0)))
    first = cv2.cvtColor(reddish, cv2.COLOR_BGR2GRAY)
    assert SceneAnalyser(view(first)).follow(view(reddish), 1, held=True)[0].tint is None


def test_exposure_is_undone_also_while_grey_turns_to_colour():
    first = cv2.cvtColor(GROUND, cv2.COLOR_BGR2GRAY)
    tint = SceneAnalyser(view(first)).follow(view(GROUND // 2), 1, held=True)[0].tint
    assert tint == pytest.approx(2, rel=0.03)


def test_a_cut_leads_away_and_the_next_one_back():
    watching, other = SceneAnalyser(view(GROUND)), backdrop(seed=9)
    steps = [(GROUND, True)] * 9 + [
        (other, True),
        (other, False),
        (shifted(GROUND, 1 + 0j, 40j), False),
    ]
    outlooks = [watching.follow(view(image), 1, held)[1] for image, held in steps][-4:]
    assert [each.cut for each in outlooks] == [False, True, False, True]
    assert [each.away for each in outlooks] == [False, True, True, False]
    assert outlooks[-1].shift.offset == pytest.approx(40j, abs=3)


def test_targets_in_one_frame_share_the_estimate(monkeypatch):
    calls = []
    monkeypatch.setattr(analyser, "camera_motion", lambda *pair: calls.append(pair))
    trackers, first, second = [Tracker(), Tracker()], Frame(scene(START)), Frame(scene())
    for tracker, box in zip(trackers, (START, Box(400, 300, 50, 50)), strict=True):
        tracker.init(first, box)
        tracker.update(second)
    assert len(calls) == 1


def test_only_a_cut_to_the_old_view_is_a_return():
    views = [View(Frame(backdrop(seed=n)), load_kernels(), 1.0, 0.0) for n in range(3)]
    scene, cuts = analyser.SceneAnalyser(views[0]), []
    for index, number in enumerate([0] * 15 + [1] * 15 + [2] * 15 + [0]):
        change = scene.follow(views[number], 1, index <= 15)[1]
        cuts += [change.away] * change.cut
    assert cuts == [True, True, False]
