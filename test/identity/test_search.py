"""A target that is sought from a picture."""

from planted import GREEN, GREY, START, moved, saved_picture, scene
from trials import is_found, succeeds

from csrdcf_ros import Box, Cause, Tracker, TrackState

PERSON = Box(200, 150, 44, 120)


def search(trial, picture, boxes):
    x, y, width, height = PERSON
    tracker = Tracker()
    tracker.search(trial.ground, trial.scene(PERSON, picture=GREEN)[y : y + height, x : x + width])
    return [tracker.update(trial.scene(box, picture=picture)) for box in boxes]


@succeeds(0.9)
def test_it_is_found_at_another_place_and_size(trial):
    zoom = trial.pick(0.7, 1.0, 1.5)
    boxes = [moved(Box(400, START.y, 44 * zoom, 120 * zoom), step) for step in range(30)]
    return is_found(search(trial, GREEN, boxes), boxes, grace=25)


@succeeds(1.0)
def test_someone_of_the_same_shape_in_another_shirt_is_not_taken(trial):
    results = search(trial, GREY, [moved(PERSON, 100 + step) for step in range(30)])
    return all(each.state != TrackState.TRACKING for each in results)


@succeeds(0.9)
def test_a_picture_that_fits_two_waits_for_the_user_even_after_one_has_gone(trial):
    tracker = Tracker()
    saved = saved_picture(trial.scene(PERSON, picture=GREEN), PERSON)
    tracker.search(trial.ground, saved)
    both = trial.scene(moved(PERSON, -90), moved(PERSON, trial.pick(90, 200, 330)), picture=GREEN)
    results = [tracker.update(both) for _ in range(30)]
    one = trial.scene(moved(PERSON, -90), picture=GREEN)
    results += [tracker.update(one) for _ in range(30)]
    if any(each.state == TrackState.TRACKING for each in results):
        return False
    tracker.confirm()
    confirmed = [tracker.update(one) for _ in range(5)]
    return results[-1].cause == Cause.UNCONFIRMED and is_found(confirmed, [results[-1].box] * 5, 1)


@succeeds(0.9)
def test_a_saved_target_stays_lost_beside_such_a_one_and_is_found_when_it_comes(trial):
    saved = saved_picture(trial.scene(PERSON, picture=GREEN), PERSON)
    stranger = trial.scene(PERSON, picture=GREY)
    there = moved(PERSON, 150, 20)
    tracker = Tracker()
    tracker.search(stranger, saved)
    is_lost = all(tracker.update(stranger).state == TrackState.LOST for _ in range(12))
    both = scene(there, ground=stranger, picture=GREEN)
    return is_lost and is_found([tracker.update(both) for _ in range(25)], [there] * 25, grace=22)
