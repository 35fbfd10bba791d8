"""Depth tells an identical distractor from the target, and bad depth does no harm."""

import numpy as np
import pytest
from planted import GREEN, GREY, GROUND, START, moved, overlaps, scene, track, walk
from trials import is_found, is_never_wrong, succeeds

from csrdcf_ros import Box, Tracker, TrackState
from csrdcf_ros.media.synthetic import paste, sprite


def depth_of(*things, wall=7.0, seed=0, holes=0.2, noise=0.02):
    random, depth = np.random.default_rng(seed), np.full((240, 320), wall, np.float32)
    for box, metres in sorted(things, key=lambda thing: -thing[1]):
        x, y, width, height = map(round, box.scaled(0.5, 0.5).intersection(Box(0, 0, 320, 240)))
        depth[y : y + height, x : x + width] = metres
    depth *= random.normal(1, noise, depth.shape).astype(np.float32)
    return np.where(random.random(depth.shape) < holes, random.choice([0, np.nan]), depth)


def follow(images, first, depths):
    tracker = Tracker()
    results = [tracker.init(images[0], first)]
    return results + [tracker.update(image, depth=depths(i)) for i, image in enumerate(images) if i]


@succeeds(0.9)
def test_the_track_stays_with_the_target_when_a_distractor_takes_over_its_way(trial):
    metres, dwell = trial.pick(2.0, 1.0, 4.2), trial.pick(0, 25)
    steps, times = np.arange(90 + dwell), (0, 45, 45 + dwell, 90 + dwell)
    targets = [moved(START, x) for x in np.interp(steps, times, (0, 100, 100, 0))]
    others = [moved(START, x) for x in np.interp(steps, times, (-150, 100, 100, 280))]
    images = (
        trial.scene(*p[:: 1 if metres < 3 else -1]) for p in zip(targets, others, strict=True)
    )
    results = trial.track(
        images,
        START,
        extras=lambda i: {"depth": depth_of((targets[i], 3), (others[i], metres), seed=i)},
    )
    return is_never_wrong(results, targets, 0.3, 0.5) and results[-1].state == TrackState.TRACKING


@succeeds(0.9)
def test_a_distractor_that_hides_the_target_is_not_mixed_up_with_it_as_they_part(trial):
    """It passes slowly in front, while the target turns back."""
    steps, pace = np.arange(120), trial.pick(2.0, 2.6, 3.2)
    targets = [moved(START, x) for x in np.interp(steps, (0, 50, 60, 119), (0, 100, 100, -20))]
    way = np.interp(steps, (0, 35, 50, 60, 119), (-130, 45, 100, 105, 105 + 60 * pace))
    others = [moved(START, x) for x in way]
    results = trial.track(
        (trial.scene(*pair) for pair in zip(targets, others, strict=True)),
        START,
        extras=lambda i: {"depth": depth_of((targets[i], 3), (others[i], 2), seed=i)},
    )
    return is_never_wrong(results, targets, 0.1, 0.5) and is_found(results, targets, 110, 0.5)


@succeeds(0.9)
def test_an_occluder_is_not_learnt_and_leaves_the_size_alone(trial):
    covers, cover = (
        [Box(START.x - 100 + min(2 * i, 35), 100, 100, 250) for i in range(50)],
        sprite(3),
    )
    results = trial.track(
        (paste(trial.scene(START), cover, box) for box in covers),
        START,
        extras=lambda i: {"depth": depth_of((START, 3), (covers[i], 1.5), seed=i)},
    )
    return results[-1].box.overlap(START) > 0.8


def test_the_reliability_map_keeps_to_the_targets_depth():
    """A thing of the same colours touches it, far behind."""
    behind, shares = moved(START, START.width), []
    for depth in (None, depth_of((START, 3), (behind, 5))):
        tracker = Tracker()
        tracker.init(scene(behind, START), START)
        for _ in range(3):
            tracker.update(scene(behind, START), depth=depth)
        shares.append(tracker.inspect().reliability_map[:, 22:].sum())
    assert shares[1] < shares[0] / 3


@pytest.mark.parametrize(
    "sensor",
    [
        lambda i, box: depth_of((box, 3), seed=i, holes=0.9),
        lambda i, box: depth_of((box, 3), seed=i, noise=0.2),
        lambda i, box: depth_of(seed=i),
        lambda i, box: depth_of(holes=1),
        lambda i, box: depth_of((box, 3 * 0.98**i), seed=i) if i % 30 < 10 else None,
        lambda i, box: depth_of((box, 3 if i < 20 else 0), seed=i),
        lambda i, box: depth_of((box, 0 if i < 20 else 3), seed=i),
        lambda i, box: depth_of((box, 3), seed=i) * (1 if i < 20 else 1000),
        lambda i, box: depth_of((box, 3), seed=i) if i < 20 else depth_of(wall=2, seed=i),
        lambda i, box: depth_of((box, 3 * 0.965**i), seed=i),
        lambda i, box: (np.nan_to_num(depth_of((box, 3), seed=i)) * 1000).astype(">u2"),
    ],
    ids="holes noise flat blind on-off fades appears units goes-flat rushes millimetres".split(),
)
def test_bad_depth_does_no_harm(sensor):
    images, boxes = walk(70)
    results = follow(images, START, lambda index: sensor(index, boxes[index]))
    assert {each.state for each in results} == {TrackState.TRACKING}
    assert overlaps(results, boxes).mean() > overlaps(track(images, START), boxes).mean() - 0.03


def test_a_target_that_was_long_gone_may_come_back_at_another_depth():
    images = [scene(START)] * 10 + [GROUND] * 70 + [scene(START)] * 6
    results = follow(
        images, START, lambda i: depth_of((START, 3 if i < 10 else 7 if i < 80 else 2))
    )
    assert results[-1].state == TrackState.TRACKING


@succeeds(0.9)
def test_depth_does_not_draw_the_box_out_of_the_image(trial):
    """Only the target's middle has its depth, as a person's box has background in it."""
    box = Box(trial.pick(-8, 592), 200, 56, 64)
    body = Box.around(*box.centre, 24, 64)
    results = trial.track(
        [trial.scene(box)] * 40,
        box,
        extras=lambda i: {"depth": depth_of((body, 3), seed=i, holes=0.02)},
    )
    return is_found(results, [box] * 40, 0, 0.75)


@succeeds(0.9)
def test_one_in_another_shirt_who_steps_before_the_target_and_to_its_depth_is_not_taken(trial):
    target = Box(300, 150, 44, 120)
    steps = np.arange(90)
    ranges = np.interp(steps, (20, 60), (2.2, 2.9))
    ways = np.interp(steps, (0, 20, 50), (150, 40, 0))
    others = [
        Box.around(322 + x, 210, 44 * 3 / metres, 120 * 3 / metres)
        for x, metres in zip(ways, ranges, strict=True)
    ]
    ground = trial.scene(target, picture=GREEN)
    results = trial.track(
        (scene(each, ground=ground, picture=GREY) for each in others),
        target,
        extras=lambda i: {"depth": depth_of((target, 3), (others[i], ranges[i]), seed=i)},
    )
    return all(each.state != TrackState.TRACKING for each in results[60:])
