"""Depth settles a doubt only if it has kept the target apart from all else since that began."""

import numpy as np
from planted import GREEN, GREY, depth_of, moved, saved_picture, scene
from trials import succeeds

from csrdcf_ros import Box, Cause, Tracker, TrackState
from csrdcf_ros.media.synthetic import sprite

PERSON = Box(300, 150, 44, 120)  # at 3 m
OTHER_SIDE = sprite(9)
# That side can have a low confidence. With these settings, only a doubt ends TRACKING.
ONLY_DOUBT = {"uncertain_threshold": 0.3, "lost_threshold": 0.1}


def at_depth(metres, x=0):
    return Box.around(322 + x, 210, 44 * 3 / metres, 120 * 3 / metres)


def turning(frames):
    """The target's picture in each frame, as it turns its other side to the camera."""
    shares = np.interp(np.arange(frames), (40, 46), (0, 1))
    return [np.uint8((1 - share) * GREEN + share * OTHER_SIDE) for share in shares]


def is_never_tracking(results):
    return all(each.state != TrackState.TRACKING for each in results)


def occlusion_images_and_depths(trial, picture):
    """Someone steps before the target, and walks on to its depth. The target stays hidden."""
    steps = np.arange(120)
    ranges = np.interp(steps, (20, trial.pick(50, 60, 80)), (2.2, trial.pick(2.85, 2.95)))
    ways = np.interp(steps, (0, 20, 50), (150, 40, 0))
    others = list(map(at_depth, ranges, ways))
    ground = trial.scene(PERSON, picture=GREEN)
    images = [scene(each, ground=ground, picture=picture) for each in others]
    return images, [depth_of((PERSON, 3), (others[i], ranges[i]), seed=i) for i in steps]


def stepped_before(trial, picture):
    images, depths = occlusion_images_and_depths(trial, picture)
    return trial.track(images, PERSON, extras=lambda i: {"depth": depths[i]})


@succeeds(0.9)
def test_one_in_another_shirt_who_steps_before_the_target_and_to_its_depth_is_not_taken(trial):
    return is_never_tracking(stepped_before(trial, GREY)[60:])


@succeeds(0.9)
def test_a_twin_who_steps_before_the_target_and_to_its_depth_is_not_taken(trial):
    return is_never_tracking(stepped_before(trial, GREEN)[60:])


@succeeds(0.9)
def test_one_in_another_shirt_who_steps_before_a_target_that_was_just_restored_is_not_taken(trial):
    images, depths = occlusion_images_and_depths(trial, GREY)
    saved = saved_picture(images[0], PERSON)
    tracker = Tracker()
    tracker.search(images[15], saved, saved)
    results = [tracker.update(images[i], depth=depths[i]) for i in range(16, 120)]
    return is_never_tracking(results[-60:])


@succeeds(0.9)
def test_one_in_another_shirt_is_not_taken_if_the_camera_turns_grey_as_he_steps_in(trial):
    images, depths = occlusion_images_and_depths(trial, GREY)
    images[16:22] = [each[..., [1, 1, 1]] for each in images[16:22]]
    results = trial.track(images, PERSON, extras=lambda i: {"depth": depths[i]})
    return is_never_tracking(results[60:])


def hidden_then_shown(trial, gone, picture, metres):
    """A near board hides the target. `gone` frames after it has left, someone stands there."""
    board = Box(250, 100, 150, 220)
    back = 50 + gone
    found = at_depth(metres)
    images = [trial.scene(PERSON, picture=GREEN)] * 40
    images += [scene(board, ground=trial.ground, picture=sprite(5))] * 10
    images += [trial.ground] * gone + [trial.scene(found, picture=picture)] * 30

    def things(i):
        if i < 50:
            return [(PERSON, 3)] + [(board, 1.5)] * (i >= 40)
        return [(found, metres)] * (i >= back)

    results = trial.track(images, PERSON, extras=lambda i: {"depth": depth_of(*things(i), seed=i)})
    return results[back:]


@succeeds(0.9)
def test_a_target_that_comes_out_a_step_farther_is_tracking_within_a_second(trial):
    return hidden_then_shown(trial, 0, GREEN, 3.4)[-1].state == TrackState.TRACKING


@succeeds(0.9)
def test_one_in_another_shirt_is_not_taken_however_long_the_loss_after_an_occlusion(trial):
    return is_never_tracking(hidden_then_shown(trial, 75, GREY, 3))


def turned_beside(trial, neighbour_metres):
    """The target turns round, while its confidence falls and something stands beside it."""
    beside = moved(PERSON, PERSON.width)
    results = trial.track(
        (trial.scene(PERSON, picture=picture) for picture in turning(75)),
        PERSON,
        extras=lambda i: {"depth": depth_of((PERSON, 3), (beside, neighbour_metres), seed=i)},
        **ONLY_DOUBT,
    )
    return results[-1]


@succeeds(0.9)
def test_a_target_that_is_alone_at_its_depth_may_change_its_looks(trial):
    return turned_beside(trial, 5).state == TrackState.TRACKING


@succeeds(0.9)
def test_a_change_of_looks_stays_in_doubt_while_a_neighbour_touches_the_target(trial):
    return turned_beside(trial, 3).cause == Cause.CHANGED


@succeeds(0.9)
def test_a_change_of_looks_stays_in_doubt_if_depth_was_missing_meanwhile(trial):
    results = trial.track(
        (trial.scene(PERSON, picture=picture) for picture in turning(75)),
        PERSON,
        extras=lambda i: {"depth": None if 38 < i < 56 else depth_of((PERSON, 3), seed=i)},
        **ONLY_DOUBT,
    )
    return results[-1].cause == Cause.CHANGED


def confirmed_at(*things):
    """The target is at 1 m, until depth shows other things and the user confirms the box."""
    tracker = Tracker()
    image = scene(PERSON, picture=GREEN)
    tracker.init(image, PERSON)
    for seed in range(20):
        tracker.update(image, depth=depth_of((PERSON, 1), seed=seed))
    for seed in range(3):
        result = tracker.update(image, depth=depth_of(*things, seed=seed))
    assert result.state != TrackState.TRACKING
    tracker.confirm()
    return [tracker.update(image, depth=depth_of(*things, seed=seed)) for seed in range(15)]


def test_a_box_that_the_user_confirms_behind_the_gate_stays_tracking():
    assert {each.state for each in confirmed_at((PERSON, 2.2))} == {TrackState.TRACKING}


def test_a_box_that_the_user_confirms_while_it_is_hidden_does_not_pass_to_the_occluder():
    assert is_never_tracking(confirmed_at((PERSON, 1), (PERSON, 0.6))[1:])
