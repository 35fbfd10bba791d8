"""LOST comes within 5 frames of the target's going, and TRACKING within 10 of its return."""

import numpy as np
import pytest
from planted import GROUND, START, grey, moved, scene, track, walk
from trials import background, is_found, is_lost, is_never_wrong, succeeds

from csrdcf_ros import Box, Tracker, TrackerConfig, TrackState
from csrdcf_ros.media.synthetic import backdrop, paste, sprite

BEFORE, BOXES = walk(30, step=(1, 0.5))
LAST = BOXES[-1]


def vanishes_and_returns(trial, back, convert=np.asarray, **settings):
    gone, there = convert(trial.ground), convert(trial.scene(back))
    images = [*(convert(trial.scene(box)) for box in BOXES[:16]), *[gone] * 14, *[there] * 13]
    results = trial.track(images, START, **settings)
    return is_lost(results[16:30]) and is_found(results[30:], [back] * 13)


@succeeds(0.95)
def test_a_target_that_vanishes_is_found_elsewhere(trial):
    settings = trial.pick({}, {"preset": "fast"}, {}, {"preset": "fast"}, {"backend": "numpy"})
    back = trial.pick(Box(540, 380, 56, 64), Box(20, 30, 56, 64))
    return vanishes_and_returns(trial, back, trial.pick(np.asarray, grey, np.asarray), **settings)


@succeeds(0.9)
def test_it_is_found_at_a_slightly_other_size(trial):
    zoom = trial.pick(0.85, 1.2)
    return vanishes_and_returns(trial, Box.around(480, 130, 56 * zoom, 64 * zoom))


@succeeds(0.9)
def test_it_is_found_at_a_far_other_size(trial):
    zoom = trial.pick(0.6, 0.7, 1.4, 2.0)
    back = Box.around(380, 200, 56 * zoom, 64 * zoom)
    images = [*map(trial.scene, BOXES[:16]), *[trial.ground] * 14, *[trial.scene(back)] * 30]
    return is_found(trial.track(images, START)[30:], [back] * 30, grace=25)


@succeeds(0.9)
def test_a_target_that_outgrows_the_image_has_not_left_it(trial):
    """It comes near until it is twice as high as the image, and backs away."""
    zooms = [*np.geomspace(1, 7, 55), *np.geomspace(7, 1, 55), *[1] * 10]
    boxes = [Box.around(160, 80, 24 * zoom, 48 * zoom) for zoom in zooms]
    ground = trial.ground[:160, :320]
    results = trial.track((scene(box, ground=ground) for box in boxes), boxes[0])
    return is_never_wrong(results, boxes, 0.3, 1.0) and results[-1].box.overlap(boxes[-1]) > 0.6


@succeeds(0.9)
def test_it_is_found_in_a_1080p_image(trial):
    """At 10 Hz, so that it has had time to get there. The sliding window takes 17 frames."""
    ground = np.pad(trial.ground, ((0, 600), (0, 1280), (0, 0)), "symmetric")
    back = Box(1700, 900, 56, 64)
    images = [scene(START, ground=ground)] * 8 + [ground] * 30 + [scene(back, ground=ground)] * 26
    results = trial.track(images, START, extras=lambda index: {"time": index / 10})
    return is_found(results[38:], [back] * 26, grace=22)


@succeeds(0.9)
def test_a_target_walks_out_of_the_image_and_in_on_the_other_side(trial):
    leaving = [moved(START, -8 * n) for n in range(55)]
    entering = [Box(640 - 8 * n, 330, 56, 64) for n in range(22)]
    results = trial.track(map(trial.scene, leaving + entering), START)
    return is_lost(results[32:55]) and is_found(results[62:], entering[7:])


@succeeds(0.9)
def test_an_occluder_passes_and_is_not_learnt(trial):
    wall, speed = (
        background(trial.seed + 1)[:200, :150] // 2 + 40 * (trial.seed % 4),
        trial.pick(5, 8, 8),
    )
    walls, still = (
        [Box(x, 110, 150, 200) for x in range(0, 260 + 12 * speed, speed)],
        trial.scene(START),
    )
    results = trial.track((paste(still.copy(), wall, box) for box in walls), START)
    hidden = [n for n, box in enumerate(walls) if box.intersection(START).area == START.area]
    clear = next(n for n, box in enumerate(walls) if box.x >= START.x + START.width)
    is_back = is_found(results[clear:], [START] * (len(walls) - clear))
    return is_lost(results[hidden[0] : hidden[-1] + 1]) and is_back


@succeeds(0.95)
def test_another_object_is_not_taken(trial):
    other = trial.scene(moved(LAST, 90), picture=sprite(3))
    return is_lost(trial.track([*map(trial.scene, BOXES), *[other] * 25], START)[30:])


@succeeds(0.95)
def test_the_camera_jumps(trial):
    before, jump = list(map(trial.scene, BOXES)), trial.pick((70, 0), (170, -90), (-160, 170))
    results = trial.track([*before, *[np.roll(before[-1], jump[::-1], (0, 1))] * 13], START)
    return is_found(results[30:], [moved(LAST, *jump)] * 13)


@pytest.mark.parametrize("backend", ["compiled", "numpy"])
@pytest.mark.parametrize("level", [0, 128, 255])
def test_the_image_goes_flat(backend, level):
    images = [*BEFORE, *[np.full_like(GROUND, level)] * 20, *[BEFORE[-1]] * 12]
    results = track(images, START, backend=backend)
    assert is_lost(results[30:50])
    assert np.isfinite([(*result.box, result.detection_reliability) for result in results]).all()
    assert is_found(results[50:], [LAST] * 12)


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
    assert is_found(results[530:], [START] * 12)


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
def test_the_penalty_for_a_jump_fades_by_time_whatever_the_schedule(period):
    tracker, back = Tracker(TrackerConfig(update_period=period)), scene(Box(540, 380, 56, 64))
    tracker.init(BEFORE[0], START)
    for image in [*BEFORE[1:], *[GROUND] * 10, *[back] * 15]:
        tracker.update(image)
    nearness = tracker.clues().nearness
    assert nearness < -1
    for _ in range(70):
        assert tracker.update(back).state == TrackState.TRACKING
    assert tracker.clues().nearness == pytest.approx(nearness / 2, rel=0.1)
