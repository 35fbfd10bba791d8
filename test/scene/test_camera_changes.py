"""Pictures that change all at once while the scene does not. `test/real` has them on video."""

import cv2
import numpy as np
import pytest
from camera_events import AFTER, BEFORE, EVENTS, follow, is_held, with_event
from hypothesis import given
from hypothesis import strategies as st
from planted import GROUND, START, moved, scene
from trials import BACKGROUNDS, Trial, background, is_found, is_lost, succeeds

from csrdcf_ros import Box, Cause, Tracker, TrackState
from csrdcf_ros.core.box import Pose
from csrdcf_ros.scene.remap import Remap

PATH = [moved(START, 2 * n, n) for n in range(BEFORE + AFTER + 1)]
BLUE = np.full_like(GROUND, (255, 0, 0))
NO_SIGNAL = {
    "blue": BLUE,
    "black": np.zeros_like(GROUND),
    "words": cv2.putText(BLUE.copy(), "NO SIGNAL", (220, 250), 0, 1.2, (255, 255, 255), 3),
    "snow": np.random.default_rng(0).integers(256, size=(480, 640), dtype=np.uint8),
}


@pytest.mark.rate
@pytest.mark.parametrize("event", EVENTS)
def test_the_target_is_carried_through_a_change_of_the_whole_picture(event):
    held = 0
    for seed in range(10):
        images, boxes = with_event(event, list(map(Trial(seed, 0).scene, PATH)), PATH, seed)
        held += is_found(follow(images, boxes)[BEFORE:], boxes[BEFORE:], grace=AFTER - 1, iou=0.5)
    assert held >= 9


@succeeds(0.9)
def test_a_target_that_is_hidden_as_the_polarity_changes_is_found_in_the_new_one(trial):
    images = [trial.scene(START)] * 20 + [trial.ground] * 8 + [255 - trial.ground] * 8
    back = moved(START, 40)
    results = trial.track(images + [255 - trial.scene(back)] * 12, START)
    return is_lost(results[20:36]) and is_found(results[36:], [back] * 12)


@succeeds(1.0)
def test_a_cut_to_another_scene_is_lost(trial):
    other = background((trial.seed + 1) % BACKGROUNDS)
    other = trial.pick(other, 255 - other, other[::-1].copy())
    return is_lost(trial.track([trial.scene(START)] * 10 + [other] * 10, START)[10:], grace=1)


@pytest.mark.parametrize("kind", NO_SIGNAL)
def test_frames_with_no_signal_are_like_dropped_ones(kind):
    tracker, dropping = Tracker(), Tracker()
    for each in (tracker, dropping):
        each.init(scene(START), START, time=0)
    for index, box in enumerate(PATH[1:], 1):
        if 10 <= index < 16:
            result = tracker.update(NO_SIGNAL[kind], time=index / 32)
            assert (result.state, result.cause) == (TrackState.LOST, Cause.NO_SIGNAL)
        else:
            result = tracker.update(scene(box), time=index / 32)
            assert result == dropping.update(scene(box), time=index / 32)
            assert result.state == TrackState.TRACKING


def test_a_long_blank_leaves_no_penalty_and_the_camera_may_have_zoomed_meanwhile():
    zoomed = cv2.resize(scene(START)[120:360, 100:420], None, fx=2, fy=2)
    results = follow([scene(START)] * 10 + [BLUE] * 200 + [zoomed] * 3, [START])
    assert is_found(results[-3:], [moved(START, -100, -120).scaled(2, 2)] * 3, grace=0)
    assert results[-1].confidence > 0.95


def test_a_sky_with_something_in_it_is_not_taken_for_no_signal_for_long():
    sky = scene(moved(START, 30), ground=np.full_like(GROUND, (235, 190, 140)))
    results = follow([scene(START)] * 10 + [sky] * 40, [START])
    assert Cause.NO_SIGNAL not in {each.cause for each in results[-10:]}


@pytest.mark.rate
@pytest.mark.parametrize("widths", [1, 3, 5])
def test_a_speck_that_is_picked_in_full_flight_is_held(widths):
    shares = []
    for seed in range(12):
        random = np.random.default_rng(seed)
        step = 10 * widths * np.exp(1j * (random.uniform(-0.4, 0.4) + np.pi * (seed % 2)))
        places = 640 + 360j + step * np.arange(-10, 11)
        boxes = [Box.around(each.real, each.imag, 10, 10) for each in places]
        sky = np.linspace((240, 185, 130), (225, 200, 160), 720)[:, None]
        skies = np.uint8(sky + random.standard_normal((2, 720, 1280, 1), np.float32) * (seed % 3))
        images = [
            cv2.circle(skies[n % 2].copy(), np.int32(box.centre), 4, (40, 40, 40), -1, cv2.LINE_AA)
            for n, box in enumerate(boxes)
        ]
        shares.append(np.mean(list(map(is_held, follow(images, boxes), boxes))))
    assert min(shares) >= 0.75


SIZES = st.tuples(st.integers(8, 4000), st.integers(8, 4000))
ZOOMS, PLACES = st.floats(0.2, 5), st.floats(0, 500)
REMAPS = st.builds(
    Remap,
    SIZES,
    SIZES,
    st.booleans(),
    st.integers(0, 3),
    ZOOMS,
    ZOOMS,
    st.floats(-1, 1),
    st.just(7j),
)


@given(REMAPS, PLACES, PLACES)
def test_a_remaps_matrix_moves_points_as_it_moves_poses(remap, x, y):
    moved = remap.apply(Pose(x, y, 10, 20))
    assert remap.matrix() @ [x, y, 1] == pytest.approx([moved.x, moved.y, 1], rel=1e-9, abs=1e-5)
    assert moved.box.area == pytest.approx(200 * abs(np.linalg.det(remap.matrix())))


@given(REMAPS, st.integers(0, 7), st.integers(0, 7))
def test_a_patch_is_turned_as_the_picture_is(remap, row, column):
    patch, turn = np.zeros((1, 8, 8)), remap.turn_only((8, 8))
    patch[0, row, column] = 1
    place = turn.point(complex(column + 0.5, row + 0.5))
    assert turn.turn(patch)[0, int(place.imag), int(place.real)] == 1
