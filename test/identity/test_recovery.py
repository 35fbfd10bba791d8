"""LOST comes within 5 frames of the target's going, and TRACKING within 10 of its return."""

import numpy as np
import pytest
from planted import GROUND, START, grey, moved, overlaps, scene, track, walk

from csrdcf_ros import Box, Tracker, TrackerConfig, TrackState
from csrdcf_ros.media.synthetic import backdrop, paste, sprite

BEFORE, BOXES = walk(30, step=(1, 0.5))
LAST = BOXES[-1]


def assert_lost(results):
    assert all(result.state == TrackState.LOST for result in results[4:])
    assert all(result.confidence < 0.5 for result in results[4:])


def assert_found(results, boxes):
    assert all(result.state == TrackState.TRACKING for result in results[9:])
    assert overlaps(results[9:], boxes[9:]).min() > 0.6


@pytest.mark.parametrize("settings", [{}, {"preset": "fast"}, {"backend": "numpy"}], ids=str)
@pytest.mark.parametrize("convert", [np.asarray, grey], ids=["colour", "grey"])
@pytest.mark.parametrize("back", [Box(540, 380, 56, 64), Box(20, 30, 56, 64)], ids=str)
def test_a_target_that_vanishes_is_found_elsewhere(settings, convert, back):
    images = map(convert, [*BEFORE, *[GROUND] * 25, *[scene(back)] * 15])
    results = track(images, START, **settings)
    assert_lost(results[30:55])
    assert_found(results[55:], [back] * 15)


@pytest.mark.parametrize("zoom", [0.55, 1.8])
def test_it_is_found_at_another_size(zoom):
    back = Box.around(480, 130, 56 * zoom, 64 * zoom)
    results = track([*BEFORE, *[GROUND] * 20, *[scene(back)] * 20], START)
    assert_found(results[50:], [back] * 20)


def test_it_is_found_in_a_1080p_image():
    ground, back = backdrop(1920, 1080), Box(1700, 900, 56, 64)
    images = [
        *[scene(START, ground=ground)] * 15,
        *[ground] * 30,
        *[scene(back, ground=ground)] * 15,
    ]
    assert_found(track(images, START)[45:], [back] * 15)


def test_a_target_walks_out_of_the_image_and_in_on_the_other_side():
    leaving = [moved(START, -8 * n) for n in range(55)]
    entering = [Box(640 - 8 * n, 330, 56, 64) for n in range(30)]
    results = track(map(scene, leaving + entering), START)
    assert_lost(results[32:55])
    assert_found(results[62:], entering[7:])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("speed", [5, 8])
def test_an_occluder_passes_and_is_not_learnt(seed, speed):
    wall = backdrop(150, 200, seed + 1) // 2 + 40 * seed
    walls = [Box(-100 + speed * n, 110, 150, 200) for n in range(110)]
    results = track([paste(scene(START), wall, box) for box in walls], START)
    hidden = [n for n, box in enumerate(walls) if box.intersection(START).area == START.area]
    clear = next(n for n, box in enumerate(walls) if box.x >= START.x + START.width)
    assert_lost(results[hidden[0] : hidden[-1] + 1])
    assert_found(results[clear:], [START] * (110 - clear))


@pytest.mark.parametrize("in_front", [False, True])
def test_a_look_alike_crosses(in_front):
    ours = [moved(START, 4 * n) for n in range(70)]
    twins = [moved(START, 280 - 4 * n, 20) for n in range(70)]
    pairs = zip(ours, twins, strict=True)
    results = track([scene(a, b) if in_front else scene(b, a) for a, b in pairs], START)
    assert overlaps(results[50:], ours[50:]).min() > 0.7


@pytest.mark.parametrize("distance", [75, 150, 330])
@pytest.mark.parametrize("speed", [0, 1.5])
def test_a_look_alike_that_was_beside_it_is_not_taken(distance, speed):
    twins = [moved(START, distance, speed * n) for n in range(90)]
    back = Box(40, 330, 56, 64)
    ours = [[START]] * 25 + [[]] * 50 + [[back]] * 15
    results = track([scene(twin, *box) for twin, box in zip(twins, ours, strict=True)], START)
    assert_lost(results[25:75])
    assert_found(results[75:], [back] * 15)


def test_another_object_is_not_taken():
    other = scene(moved(LAST, 90), picture=sprite(3))
    assert_lost(track([*BEFORE, *[other] * 40], START)[30:])


@pytest.mark.parametrize("jump", [(70, 0), (170, -90), (-160, 170)])
def test_the_camera_jumps(jump):
    after = np.roll(BEFORE[-1], jump[::-1], (0, 1))
    results = track([*BEFORE, *[after] * 15], START)
    assert_found(results[30:], [moved(LAST, *jump)] * 15)


@pytest.mark.parametrize("backend", ["compiled", "numpy"])
@pytest.mark.parametrize("level", [0, 128, 255])
def test_the_image_goes_flat(backend, level):
    images = [*BEFORE, *[np.full_like(GROUND, level)] * 20, *[BEFORE[-1]] * 12]
    results = track(images, START, backend=backend)
    assert_lost(results[30:50])
    assert np.isfinite([(*result.box, result.detection_reliability) for result in results]).all()
    assert_found(results[50:], [LAST] * 12)


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_start_on_a_flat_image_is_not_trusted(preset):
    last = track([np.zeros_like(GROUND)] * 6, START, preset)[-1]
    assert last.confidence < 0.5 and last.box == pytest.approx(START, abs=1)


def test_a_long_loss_keeps_the_box_bounded_and_the_model_whole():
    grounds = [backdrop(seed=seed) for seed in range(1, 6)]
    absent = [np.roll(grounds[n // 100], 3 * n, 1) for n in range(500)]
    results = track([*BEFORE, *absent, *[BEFORE[0]] * 12], START)
    assert all(result.state == TrackState.LOST for result in results[34:530])
    for result in results[30:530]:
        assert 0 <= result.box.centre[0] <= 640 and 0 <= result.box.centre[1] <= 480
        assert 0.2 < result.box.area / START.area < 5
    assert_found(results[530:], [START] * 12)


def test_a_track_ends_after_a_long_loss_if_asked_to():
    results = track([*BEFORE, *[GROUND] * 20, *[BEFORE[-1]] * 12], START, end_after_lost_frames=10)
    lost = [result.state == TrackState.LOST for result in results].index(True)
    assert [result.ended for result in results].index(True) == lost + 9
    assert results[-1].state == TrackState.LOST


def test_the_paper_preset_reports_the_loss_but_does_not_search():
    back = Box(540, 380, 56, 64)
    results = track([*BEFORE, *[GROUND] * 6, *[scene(back)] * 15], START, "paper")
    assert results[35].state == TrackState.LOST
    assert results[-1].box.overlap(back) == 0


def test_nothing_is_learnt_while_lost():
    tracker = Tracker()
    tracker.init(BEFORE[0], START)
    for image in [*BEFORE[1:], *[GROUND] * 5]:
        tracker.update(image)
    weights = tracker.inspect().channel_weights
    for _ in range(20):
        tracker.update(GROUND)
    assert (tracker.inspect().channel_weights == weights).all()


@pytest.mark.parametrize("period", [1, 2, 5])
def test_the_doubt_after_a_jump_fades_by_time_whatever_the_turns(period):
    tracker, back = Tracker(TrackerConfig(update_period=period)), scene(Box(540, 380, 56, 64))
    tracker.init(BEFORE[0], START)
    for image in [*BEFORE[1:], *[GROUND] * 10, *[back] * 15]:
        tracker.update(image)
    nearness = tracker.clues().nearness
    assert nearness < -1
    for _ in range(70):
        assert tracker.update(back).state == TrackState.TRACKING
    assert tracker.clues().nearness == pytest.approx(nearness / 2, rel=0.1)
