"""Each way of ending up sure of the wrong thing, planted among people who differ only in colour."""

import cv2
import numpy as np
import pytest
from planted import GROUND, START, TARGET, moved, overlaps, scene, track, walk

from csrdcf_ros import Box, Tracker, TrackState
from csrdcf_ros.media.synthetic import backdrop, paste, sprite

TALL = Box(200, 170, 44, 110)
BLUE, WHITE, RED, GREEN = (130, 50, 20), (235, 235, 235), (40, 40, 190), (50, 150, 40)


def person(shirt):
    """The same face, trousers and folds for everyone, so that edges cannot tell them apart."""
    picture = np.zeros((110, 44, 3), np.float32)
    picture[:20], picture[20:64], picture[64:] = (120, 150, 200), shirt, (60, 55, 50)
    folds = backdrop(44, 110, seed=9).mean(axis=2, keepdims=True)
    return np.uint8(np.clip(picture + 25 * (folds - folds.mean()) / folds.std(), 0, 255))


def street(*people):
    """From the back to the front, each as a box and a shirt."""
    image = GROUND.copy()
    for box, shirt in people:
        paste(image, person(shirt), box)
    return image


def states(results):
    return {result.state for result in results}


@pytest.mark.parametrize("shirt", [WHITE, RED, GREEN], ids=str)
@pytest.mark.parametrize("speed", [1.5, 3.5, 4, 4.5])
def test_a_passer_by_does_not_carry_the_box_away(shirt, speed):
    others = [moved(TALL, x, 4) for x in np.arange(-90, 150, speed)]
    results = track((street((TALL, BLUE), (other, shirt)) for other in others), TALL)
    assert all(each.box.overlap(TALL) > 0.2 for each in results if each.state != TrackState.LOST)
    assert results[-1].state == TrackState.TRACKING and results[-1].box.overlap(TALL) > 0.7


@pytest.mark.parametrize("shirt", [WHITE, RED, GREEN], ids=str)
def test_seconds_behind_someone_do_not_change_who_the_target_is(shirt):
    path = [*range(-90, 0, 3), *[0] * 90, *range(0, 180, 3)]
    results = track((street((TALL, BLUE), (moved(TALL, x), shirt)) for x in path), TALL)
    assert max(each.confidence for each in results[35:120]) < 0.9
    assert states(results[-15:]) == {TrackState.TRACKING}
    assert overlaps(results[-15:], [TALL] * 15).min() > 0.7


@pytest.mark.parametrize("shirt", [WHITE, RED, GREEN], ids=str)
def test_whoever_comes_in_where_the_target_went_out_must_match_it(shirt):
    out = [moved(TALL, -5 * n) for n in range(55)]
    there_and_back = [(box, who) for who in (shirt, BLUE) for box in (*out[::-1], *out)]
    results = track(map(street, [(box, BLUE) for box in out] + there_and_back[:165]), TALL)
    assert states(results[52:165]) == {TrackState.LOST}
    assert results[-1].state == TrackState.TRACKING and results[-1].box.overlap(TALL) > 0.7


def test_a_stranger_at_the_edge_does_not_inherit_the_box():
    stranger = Box(2, 170, 44, 110)
    images = (street((stranger, RED), (moved(TALL, -4 * n), BLUE)) for n in range(110))
    assert states(track(images, TALL)[70:]) == {TrackState.LOST}


@pytest.mark.parametrize("gains", [(0.5, 0.5, 0.5), (1.4, 1.4, 1.4), (0.7, 1.0, 1.3)], ids=str)
def test_a_change_of_light_is_no_change_of_target(gains):
    boxes = [moved(TALL, n) for n in range(120)]
    lights = (np.power(gains, min(n / 60, 1)) for n in range(120))
    images = (
        np.uint8(np.minimum(street((box, BLUE)) * light, 255))
        for box, light in zip(boxes, lights, strict=True)
    )
    results = track(images, TALL)
    assert states(results) == {TrackState.TRACKING} and overlaps(results, boxes).min() > 0.7


@pytest.mark.parametrize("distance", [80, 130])
def test_it_says_so_when_it_cannot_tell_twins_apart(distance):
    before, boxes = walk(30, step=(1, 0))
    one, other = moved(boxes[-1], -distance), moved(boxes[-1], distance)
    results = track([*before, *[GROUND] * 20, *[scene(one, other)] * 40, *[scene(one)] * 12], START)
    assert TrackState.TRACKING not in states(results[35:90])
    assert all(0.2 < each.confidence < 0.8 for each in results[60:90])
    assert results[-1].state == TrackState.TRACKING and results[-1].box.overlap(one) > 0.7


def test_what_was_learnt_from_the_wrong_place_is_undone():
    """The box stays with a stranger who takes the target's place, until the target shows again."""
    tracker, away = Tracker(), moved(TALL, 150)
    tracker.init(street((TALL, BLUE)), TALL)
    colours = tracker._track.colour_modes.track.model.colours.histograms[0]
    first = colours.copy()
    for shirt in [BLUE] * 30 + [(110, 50, 70)] * 30:
        tracker.update(street((TALL, shirt)))
    assert np.sqrt(colours * first).sum() < 0.93
    for _ in range(5):
        result = tracker.update(street((TALL, WHITE), (away, BLUE)))
    assert result.box.overlap(away) > 0.7 and np.sqrt(colours * first).sum() > 0.97


def test_the_target_is_not_barred_as_a_look_alike_of_what_the_box_slipped_onto():
    other, beside = sprite(3), moved(START, 150)
    mixes = [cv2.addWeighted(TARGET, 1 - n / 200, other, n / 200, 0) for n in range(100)]
    slip = [scene(START, picture=mix) for mix in mixes]
    both = paste(slip[-1].copy(), TARGET, beside)
    results = track([*slip, *[both] * 40, *[scene(beside)] * 15], START)
    assert results[-1].state == TrackState.TRACKING and results[-1].box.overlap(beside) > 0.7
