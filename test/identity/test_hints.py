"""A detector's boxes: right ones help, and wrong ones do no harm."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import GROUND, START, moved, overlaps, scene, track, walk
from trials import succeeds

from csrdcf_ros import Box, Tracker, TrackerConfig, TrackState
from csrdcf_ros.core.detections import read_hints


def hinted(images, first, hints, delay=0, **settings):
    """`hints(index)` is handed over `delay` frames late."""
    tracker = Tracker(TrackerConfig(**settings))
    results = [tracker.init(images[0], first, time=0)]
    for index, image in enumerate(images[1:], 1):
        then = index - delay
        boxes = hints(then) if then >= 0 else None
        results.append(tracker.update(image, hints=boxes, time=index / 30, hints_time=then / 30))
    return results


@pytest.mark.parametrize("delay", [0, 8])
def test_hints_correct_the_size_and_keep_the_users_framing(delay):
    sides = [50] * 25 + list(np.geomspace(50, 80, 45)) + [80] * 20
    boxes = [Box.around(120 + 4 * index, 240, side, side) for index, side in enumerate(sides)]

    def wide(index):
        box = boxes[index]
        return None if index % 3 else [Box.around(*box.centre, 1.4 * box.width, box.height)]

    images = list(map(scene, boxes))
    assert track(images, boxes[0], use_scale=False)[-1].box.overlap(boxes[-1]) < 0.5
    results = hinted(images, boxes[0], wide, delay, use_scale=False)
    assert results[-1].box.overlap(boxes[-1]) > 0.8


@succeeds(0.9)
def test_a_box_that_stays_on_a_poster_goes_after_the_target(trial):
    """The target walks away from its own picture, which only the detector knows to be flat."""
    boxes = [moved(START, 3 * max(index - 10, 0)) for index in range(60)]
    images = [trial.scene(box, START) for box in boxes]
    last = trial.track(images, START, extras=lambda i: {"hints": None if i % 3 else [boxes[i]]})[-1]
    is_needed = trial.track(images, START)[-1].box.overlap(boxes[-1]) == 0
    return is_needed and last.box.overlap(boxes[-1]) > 0.7 and last.state != TrackState.LOST


def test_the_search_looks_at_hints_first():
    ground, small = np.tile(GROUND[..., 1], (3, 3)), Box(100, 100, 24, 24)
    far, ground = moved(small, 1500, 1100), np.dstack([ground] * 3)
    images = [scene(small, ground=ground)[..., 1]] * 12 + [ground[..., 1]] * 5
    images += [scene(far, ground=ground)[..., 1]] * 5
    assert track(images, small)[-1].state == TrackState.LOST
    result = hinted(images, small, lambda i: [small] if i < 12 else [far] * (i >= 17))[-1]
    assert result.box.overlap(far) > 0.6


def invented(index):
    random = np.random.default_rng(index)
    return [Box(*random.uniform((100, 100, 30, 30), (400, 300, 90, 90))) for _ in range(4)]


@pytest.mark.parametrize(
    "detector",
    [
        lambda index, box: [],
        lambda index, box: invented(index),
        lambda index, box: [box] if index < 20 else None,
        lambda index, box: [box] if index < 20 else [],
        lambda index, box: [box] if index < 20 else invented(index),
        lambda index, box: [box] * (index % 7 == 0) + invented(index),
        lambda index, box: [Box(400, 100, 56, 64)],
    ],
    ids=["blind", "invents", "stops", "goes blind", "goes mad", "misses", "sees another"],
)
def test_a_bad_detector_does_no_harm(detector):
    images, boxes = walk(70)
    results = hinted(images, START, lambda index: detector(index, boxes[index]))
    assert {each.state for each in results} == {TrackState.TRACKING}
    assert overlaps(results, boxes).mean() > overlaps(track(images, START), boxes).mean() - 0.03


@given(st.lists(st.tuples(*[st.floats() | st.floats(-700, 700)] * 4), max_size=12))
def test_any_numbers_are_borne(hints):
    results = hinted([scene(START)] * 3, START, lambda index: hints)
    assert results[-1].box.overlap(START) > 0.5
    assert all(np.isfinite(pose).all() and pose.size >= 1 for pose in read_hints(hints))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"hints": START}, r"shape \(4,\); expected a list"),
        ({"hints": [(1, 2, 3, 4, 0.9)]}, r"shape \(1, 5\)"),
        ({"hints": ["cat"]}, "expected a list"),
        ({"hints": [START] * 1001}, "limit of 1000"),
        ({"hints": [], "hints_time": 1.0}, "not the frames' time"),
        ({"time": float("nan")}, "finite number of seconds"),
        ({"depth": np.ones((480, 480), np.float32)}, "480x480 and the image 640x480"),
        ({"depth": np.ones((480, 640), np.uint8)}, "floats in metres"),
        ({"depth": np.ones((480, 640, 3))}, "shape"),
        ({"depth": [[1.0]]}, "NumPy array"),
    ],
)
def test_a_refusal_names_the_cause_and_changes_nothing(given, cause):
    (images, _), tracker = walk(3), Tracker()
    tracker.init(images[0], START)
    with pytest.raises(ValueError, match=cause):
        tracker.update(GROUND, **given)
    assert list(map(tracker.update, images[1:])) == track(images, START)[1:]


@pytest.mark.parametrize("lag", [4, 9, 18])
def test_hints_that_are_stamped_when_sent_do_no_harm(lag):
    boxes = [moved(START, 120 * np.sin(index / 14), index / 2) for index in range(90)]
    images = list(map(scene, boxes))
    results = hinted(images, START, lambda i: [boxes[i - lag]] if i >= lag and i % 3 == 0 else None)
    assert {each.state for each in results} == {TrackState.TRACKING}
    assert overlaps(results, boxes).mean() > overlaps(track(images, START), boxes).mean() - 0.03
