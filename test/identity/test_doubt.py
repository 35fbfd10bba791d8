"""After a crossing, TRACKING means that evidence has settled who is who."""

import functools
import pickle

import numpy as np
import pytest
from planted import GROUND, START, TARGET, moved, scene
from trials import is_found, succeeds

from csrdcf_ros import Box, Cause, Tracker, TrackerConfig, TrackState
from csrdcf_ros.media.synthetic import paste, sprite

ARRIVAL = range(240, 0, -4)


def causes(results):
    return {each.cause for each in results}


def with_a_look_alike_behind():
    tracker = Tracker()
    tracker.init(scene(START), START)
    for x in [*ARRIVAL, *[0] * 30]:
        result = tracker.update(scene(moved(START, x), START))
    assert (result.state, result.cause) == (TrackState.UNCERTAIN, Cause.LOOK_ALIKE)
    return tracker


@succeeds(0.95)
def test_time_alone_does_not_settle_who_is_in_front(trial):
    """Afterwards the picture is exactly the first one."""
    pairs = ((START, moved(START, x * trial.pick(1, -0.8))) for x in ARRIVAL)
    arrival = [trial.scene(*pair[:: trial.pick(1, -1, -1)]) for pair in pairs]
    results = trial.track([*arrival, *[trial.scene(START)] * 100], START)
    return TrackState.TRACKING not in {each.state for each in results[-100:]}


@succeeds(0.9)
def test_a_look_alike_that_is_seen_again_on_its_path_settles_it(trial):
    others = [moved(START, x, trial.pick(20, -15)) for x in range(200, -200, -trial.pick(4, 6, 5))]
    results = trial.track(
        (trial.scene(*(START, box)[:: trial.pick(1, -1, -1)]) for box in others), START
    )
    in_front = [
        each for each, box in zip(results, others, strict=True) if abs(box.x - START.x) < 10
    ]
    is_unsure = TrackState.TRACKING not in {each.state for each in in_front}
    return is_unsure and is_found(results[-10:], [START] * 10, grace=0)


@succeeds(0.95)
def test_it_is_not_tracking_on_a_look_alike_that_carries_the_box_away(trial):
    """The target vanishes behind the other, as if through a door."""
    speed = trial.pick(3, 4, 6)
    images = [trial.scene(START, moved(START, x)) for x in range(180, 0, -speed)]
    leaving = [trial.scene(moved(START, x)) for x in range(0, -160, -speed)]
    results = trial.track(images + leaving, START)[len(images) :]
    return TrackState.TRACKING not in {each.state for each in results}


@succeeds(0.9)
def test_a_target_that_is_plainly_back_is_accepted_within_a_second(trial):
    boxes = [moved(START, 3 * n) for n in range(100)]
    pillar = np.s_[:, 300:400]
    images = [trial.scene(box) for box in boxes]
    for image in images:
        image[pillar] = trial.pick((90, 90, 90), (200, 210, 220), (20, 30, 40))
    results = trial.track(images, START)
    in_full_view = next(index for index, box in enumerate(boxes) if box.x >= 400)
    return is_found(results[in_full_view:], boxes[in_full_view:], grace=30)


@succeeds(0.9)
def test_something_else_that_passes_leaves_no_doubt(trial):
    other = sprite(trial.pick(3, 4, 5))
    images = (paste(trial.scene(START), other, moved(START, x, 8)) for x in range(150, -200, -6))
    return is_found(trial.track(images, START)[-12:], [START] * 12, grace=0)


@succeeds(0.9)
def test_depth_carries_the_identity_through_a_crossing(trial):
    """The other stops in front, and goes back, so its path does not tell."""
    path = [*range(200, 0, -5), *[0] * 10, *range(0, 200, 5)]

    def depth(index):
        metres = np.full((480, 640), 6.0, np.float32)
        for box, distance in ((START, 3.0), (moved(START, path[index]), 2.0)):
            metres[box.y : box.y + box.height, box.x : box.x + box.width] = distance
        return {"depth": metres}

    images = (trial.scene(START, moved(START, x)) for x in path)
    return is_found(trial.track(images, START, extras=depth)[-10:], [START] * 10, grace=0)


@succeeds(0.85)
def test_a_detector_settles_it_only_once_it_sees_both_again(trial):
    path = [*range(150, 0, -5), *[0] * 8, *range(0, 150, 5)]

    def hints(index):
        is_hidden = path[index] < 25
        return {"hints": [START] if is_hidden else [START, moved(START, path[index])]}

    images = (trial.scene(moved(START, x), START) for x in path)
    results = trial.track(images, START, extras=hints)
    is_unsure = TrackState.TRACKING not in {each.state for each in results[29:39]}
    return is_unsure and is_found(results[-5:], [START] * 5, grace=0)


@succeeds(0.9)
def test_a_box_that_stays_behind_on_sharp_background_is_not_tracking(trial):
    """The target is soft and narrow, and walks off at once."""
    soft = np.full_like(TARGET, trial.pick(40, 200))
    drawn = Box(START.x - 12, START.y - 12, START.width + 24, START.height + 24)
    post = functools.partial(paste, picture=sprite(7), box=Box(drawn.x, drawn.y, 30, drawn.height))
    boxes = [moved(START, 12 * n) for n in range(25)]
    results = trial.track((post(trial.scene(box, picture=soft)) for box in boxes), drawn)
    return all(
        each.state != TrackState.TRACKING or each.box.overlap(box) > 0
        for each, box in zip(results, boxes, strict=True)
    )


def test_the_user_settles_it_for_good_and_a_pickled_copy_keeps_its_doubt():
    tracker = with_a_look_alike_behind()
    copy = pickle.loads(pickle.dumps(tracker))
    confirmed = tracker.confirm()
    assert (confirmed.state, confirmed.cause) == (TrackState.TRACKING, None)
    assert causes(tracker.update(scene(START)) for _ in range(60)) == {None}
    assert causes(copy.update(scene(START)) for _ in range(60)) == {Cause.LOOK_ALIKE}


def test_the_user_cannot_make_an_empty_box_tracking():
    tracker = with_a_look_alike_behind()
    tracker.confirm()
    assert [tracker.update(GROUND) for _ in range(5)][-1].state == TrackState.LOST


def test_only_a_running_track_can_be_confirmed():
    tracker = Tracker(TrackerConfig(end_after_lost_frames=2))
    with pytest.raises(RuntimeError, match="no target yet"):
        tracker.confirm()
    tracker.init(scene(START), START)
    assert [tracker.update(GROUND) for _ in range(9)][-1].ended
    with pytest.raises(ValueError, match="has ended"):
        tracker.confirm()


@pytest.mark.parametrize(
    ("images", "cause"),
    [
        ([GROUND] * 5, Cause.HIDDEN),
        ([scene(moved(START, -8 * n)) for n in range(45)], Cause.LEFT_IMAGE),
        ([np.zeros_like(GROUND)], Cause.NO_SIGNAL),
    ],
)
def test_a_loss_has_its_cause(images, cause):
    tracker = Tracker()
    assert tracker.init(scene(START), START).cause is None
    last = [tracker.update(each) for each in images][-1]
    assert (last.state, last.cause) == (TrackState.LOST, cause)
