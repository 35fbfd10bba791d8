"""Depth tells an identical distractor from the target, and bad depth does no harm."""

import numpy as np
import pytest
from planted import GROUND, START, depth_of, moved, overlaps, scene, track, walk
from trials import is_found, is_never_wrong, succeeds

from csrdcf_ros import Box, Tracker, TrackState
from csrdcf_ros.media.synthetic import paste, sprite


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
def test_the_box_shrinks_with_a_thin_target_that_walks_away_from_a_still_camera(trial):
    ranges = np.interp(np.arange(150), (10, 140), (2, 4.5))
    boxes = [Box.around(320, 220, 160 / metres, 400 / metres) for metres in ranges]
    bodies = [Box.around(*box.centre, box.width / 2, box.height) for box in boxes]
    results = trial.track(
        map(trial.scene, bodies),
        boxes[0],
        extras=lambda i: {"depth": depth_of((bodies[i], ranges[i]), seed=i)},
        tighten_box=False,
    )
    return results[-1].box.overlap(boxes[-1]) > 0.7


@succeeds(0.9)
def test_a_zoom_at_one_depth_is_followed(trial):
    boxes = [Box.around(*START.centre, 56 * 1.01**i, 64 * 1.01**i) for i in range(70)]
    results = trial.track(
        map(trial.scene, boxes), START, extras=lambda i: {"depth": depth_of((boxes[i], 3), seed=i)}
    )
    return results[-1].box.overlap(boxes[-1]) > 0.75


@succeeds(0.9)
def test_a_gate_that_has_grown_to_the_wall_closes_on_a_thin_target(trial):
    """A person who is seen from the side fills less than half of the box."""
    thin = Box.around(*START.centre, 0.35 * START.width, START.height)
    gone = trial.pick(50, 60, 70)
    tracker = Tracker()
    tracker.init(trial.scene(START), START)
    for seed, is_there in enumerate([True] * 20 + [False] * gone + [True] * 20):
        image = trial.scene(START) if is_there else trial.ground
        things = [(thin, 3)] if is_there else []
        tracker.update(image, depth=depth_of(*things, wall=5, seed=seed))
    gate = tracker._track.target.state.cue_memories["depth"]
    return gate.metres == pytest.approx(3, abs=0.1)
