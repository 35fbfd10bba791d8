"""Each way of ending up confident of the wrong object."""

import functools

import cv2
import numpy as np
from planted import START, TARGET, grey, moved, overlaps
from trials import is_found, is_lost, is_never_wrong, succeeds

from csrdcf_ros import Box, TrackState
from csrdcf_ros.media.synthetic import backdrop, paste, sprite

TALL = Box(200, 170, 44, 110)
BLUE, WHITE, RED, GREEN = (130, 50, 20), (235, 235, 235), (40, 40, 190), (50, 150, 40)


@functools.cache
def person(shirt):
    """The same face, trousers and folds for everyone, so that edges cannot tell them apart."""
    picture = np.zeros((110, 44, 3), np.float32)
    picture[:20], picture[20:64], picture[64:] = (120, 150, 200), shirt, (60, 55, 50)
    folds = backdrop(44, 110, seed=9).mean(axis=2, keepdims=True)
    return np.uint8(np.clip(picture + 25 * (folds - folds.mean()) / folds.std(), 0, 255))


def street(trial, *people):
    """From the back to the front, each as a box and a shirt."""
    image = trial.ground.copy()
    for box, shirt in people:
        paste(image, person(shirt), box)
    return image


def states(results):
    return {result.state for result in results}


def ends_on(results, box):
    return results[-1].state == TrackState.TRACKING and results[-1].box.overlap(box) > 0.7


@succeeds(0.9)
def test_an_identical_distractor_crosses(trial):
    ours = [moved(START, 4 * n) for n in range(60)]
    others = [moved(START, 280 - 4 * n, 20) for n in range(60)]
    images = (trial.scene(*pair[:: trial.pick(1, -1)]) for pair in zip(ours, others, strict=True))
    return overlaps(trial.track(images, START)[50:], ours[50:]).min() > 0.7


@succeeds(0.9)
def test_a_distractor_that_was_beside_it_is_not_taken(trial):
    others = [moved(START, trial.pick(75, 150, 330), trial.pick(0, 1.5) * n) for n in range(68)]
    back = Box(40, 330, 56, 64)
    ours = [[START]] * 25 + [[]] * 30 + [[back]] * 13
    results = trial.track((trial.scene(a, *b) for a, b in zip(others, ours, strict=True)), START)
    return is_lost(results[25:55]) and is_found(results[55:], [back] * 13)


@succeeds(0.95)
def test_a_switch_to_grey_forgets_no_distractor(trial):
    other = moved(START, 150)
    images = [trial.scene(other, START)] * 25 + [trial.scene(other)] * 8
    return is_lost(trial.track(images + [grey(images[-1])] * 20, START)[25:])


@succeeds(0.75)
def test_a_passer_by_does_not_carry_the_box_away(trial):
    shirt, speed = trial.pick(WHITE, RED, GREEN), trial.pick(1.5, 3.5, 4, 4.5)
    others = [moved(TALL, x, 4) for x in np.arange(-90, 150, speed)]
    results = trial.track((street(trial, (TALL, BLUE), (box, shirt)) for box in others), TALL)
    return is_never_wrong(results, [TALL] * len(others), 0.2, 0.6) and ends_on(results, TALL)


@succeeds(0.9)
def test_seconds_behind_someone_do_not_change_who_the_target_is(trial):
    path, shirt = [*range(-90, 0, 3), *[0] * 90, *range(0, 150, 3)], trial.pick(WHITE, RED, GREEN)
    view = functools.cache(lambda x: street(trial, (TALL, BLUE), (moved(TALL, x), shirt)))
    results = trial.track(map(view, path), TALL)
    return max(each.confidence for each in results[35:120]) < 0.9 and ends_on(results, TALL)


@succeeds(0.9)
def test_someone_else_who_comes_in_where_the_target_went_out_gets_no_high_confidence(trial):
    out, shirt = [moved(TALL, -5 * n) for n in range(20, 55)], trial.pick(WHITE, RED, GREEN)
    path = [(box, BLUE) for box in out] + [(box, shirt) for box in (*out[::-1], *out)]
    path += [(box, BLUE) for box in out[::-1]]
    results = trial.track((street(trial, each) for each in path), out[0])
    return max(each.confidence for each in results[32:105]) < 0.9 and ends_on(results, out[0])


@succeeds(0.9)
def test_someone_at_the_edge_does_not_inherit_the_box(trial):
    other, path = (Box(2, 170, 44, 110), RED), [moved(TALL, -4 * n) for n in range(20, 100)]
    results = trial.track((street(trial, other, (box, BLUE)) for box in path), path[0])
    return states(results[50:]) == {TrackState.LOST}


@succeeds(0.95)
def test_a_slow_change_of_light_is_no_change_of_target(trial):
    boxes, gains = [moved(TALL, n) for n in range(90)], trial.pick(0.5, 1.4, (0.7, 1.0, 1.3))
    lights = (np.eye(3) * np.power(gains, min(n / 60, 1)) for n in range(90))
    images = (
        cv2.transform(street(trial, (b, BLUE)), m) for b, m in zip(boxes, lights, strict=True)
    )
    return is_found(trial.track(images, TALL), boxes, grace=0, iou=0.7)


@succeeds(0.9)
def test_it_says_so_when_it_cannot_tell_two_objects_apart(trial):
    one, other = (moved(START, side * trial.pick(80, 130)) for side in (-1, 1))
    images = [trial.scene(START)] * 16 + [trial.ground] * 14 + [trial.scene(one, other)] * 25
    results = trial.track(images + [trial.scene(one)] * 12, START)
    is_unsure = all(0.2 < each.confidence < 0.8 for each in results[40:55])
    return TrackState.TRACKING not in states(results[21:55]) and is_unsure and ends_on(results, one)


@succeeds(0.95)
def test_the_box_goes_back_from_someone_who_took_the_targets_place(trial):
    away = moved(TALL, trial.pick(150, -130, 110))
    images = [street(trial, (TALL, BLUE))] * 30 + [street(trial, (TALL, (110, 50, 70)))] * 26
    images += [street(trial, (TALL, WHITE), (away, BLUE))] * 30
    last = trial.track(images, TALL)[-1]
    return last.state != TrackState.LOST and last.box.overlap(away) > 0.7


@succeeds(0.9)
def test_the_target_is_not_barred_as_a_distractor_after_a_drift(trial):
    other, beside = sprite(3), moved(START, 150)
    mixes = (cv2.addWeighted(TARGET, 1 - n / 200, other, n / 200, 0) for n in range(100))
    drift = [trial.scene(START, picture=mix) for mix in mixes]
    both = paste(drift[-1].copy(), TARGET, beside)
    return ends_on(trial.track([*drift, *[both] * 40, *[trial.scene(beside)] * 15], START), beside)
