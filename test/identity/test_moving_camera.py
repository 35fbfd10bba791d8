"""What a robot and its user do to the picture."""

import itertools
import math

import cv2
import numpy as np
import pytest
from planted import GROUND, START, TARGET, grey, moved, overlaps, scene, track, walk
from trials import Trial, background, is_found, is_lost, is_never_wrong, succeeds

from csrdcf_ros import Box, Tracker, TrackState
from csrdcf_ros.media.synthetic import backdrop, sprite


def filmed(image, box, zoom=1.0, degrees=0.0, step=(0, 0)):
    matrix = cv2.getRotationMatrix2D(tuple(np.subtract(box.centre, 0.5)), degrees, zoom)
    matrix[:, 2] += step
    image = cv2.warpAffine(image, matrix, image.shape[1::-1], borderMode=cv2.BORDER_REFLECT)
    return image, moved(Box.around(*box.centre, box.width * zoom, box.height * zoom), *step)


def follows(trial, images, boxes, iou=0.6, grace=0):
    results = trial.track(images, boxes[0])
    wrong = overlaps(results, boxes) < iou
    lost = np.array([each.state == TrackState.LOST for each in results])
    return (
        (wrong | lost).sum() <= grace and results[-1].state == TrackState.TRACKING and not wrong[-1]
    )


@succeeds(0.9)
def test_a_shake_of_several_sizes_of_the_target(trial):
    small = Box(300, 230, 20, 20)
    steps = [(0, 0)] * 4 + [(55 * math.sin(1.9 * i), 40 * math.sin(2.6 * i)) for i in range(26)]
    still = trial.scene(small)
    return follows(trial, *zip(*(filmed(still, small, step=s) for s in steps), strict=True))


@succeeds(0.9)
def test_a_target_that_rides_with_a_shaking_camera(trial):
    small = Box(300, 230, 20, 20)
    grounds = (np.roll(trial.ground, round(55 * math.sin(1.9 * i)), 1) for i in range(30))
    return follows(trial, (scene(small, ground=ground) for ground in grounds), [small] * 30)


def test_the_camera_rolls_right_round_and_the_box_keeps_its_shape():
    tall = Box(300, 190, 40, 100)
    views = [filmed(scene(tall), tall, degrees=4 * i) for i in range(100)]
    assert follows(Trial(0, 0), *zip(*views, strict=True), iou=0.7)


def test_a_target_that_spins_before_a_still_background():
    whole, disc = Box(0, 0, 96, 96), Box(280, 200, 96, 96)
    round_ = cv2.circle(np.zeros((96, 96), np.uint8), (48, 48), 47, 1, -1)
    images = [GROUND.copy() for _ in range(70)]
    for index, image in enumerate(images):
        cv2.copyTo(filmed(TARGET, whole, degrees=3 * index)[0], round_, image[200:296, 280:376])
    results = track(images, disc)
    assert overlaps(results, [disc] * 70).min() > 0.7 and results[-1].confidence > 0.9


@succeeds(0.9)
def test_a_fast_approach_and_retreat(trial):
    box, factors = Box(292, 208, 56, 64), [*np.geomspace(1, 7, 45), *np.geomspace(7, 1, 45)]
    factors += [1] * 5
    boxes = [Box.around(*box.centre, box.width * each, box.height * each) for each in factors]
    still = trial.scene(box)
    zoomed = (filmed(still, box, each)[0] for each in factors)
    return follows(trial, trial.pick(zoomed, map(trial.scene, boxes)), boxes)


def test_a_box_nearly_as_large_as_the_image():
    boxes = [Box(30 + 25 * math.sin(i / 4), 20 + 15 * math.sin(i / 5), 580, 440) for i in range(40)]
    results = track(map(scene, boxes), boxes[0])
    errors = [math.dist(r.box.centre, box.centre) for r, box in zip(results, boxes, strict=True)]
    assert max(errors) < 8 and overlaps(results, boxes).min() > 0.9


@succeeds(0.95)
def test_a_change_of_light_is_no_change_of_target(trial):
    boxes, gains = walk(40)[1], trial.pick((0.2, 0.2, 0.2), (1.7, 1.7, 1.7), (0.9, 0.6, 0.4))
    images = list(map(trial.scene, boxes))
    images[12:28] = [cv2.transform(image, np.diag(gains)) for image in images[12:28]]
    return follows(trial, images, boxes, iou=0.8)


@succeeds(0.95)
def test_a_switch_between_grey_and_colour_is_no_change_of_target(trial):
    night = trial.pick(range(1), range(15), range(12, 25), range(12, 85), range(5, 99, 2))
    boxes = [moved(START, 2 * n, n) for n in range(max(night) + 14)]
    images = list(map(trial.scene, boxes))
    for index in night:
        images[index] = np.dstack([grey(images[index])] * trial.pick(1, 3))
    return follows(trial, images, boxes, iou=0.8)


@pytest.mark.parametrize("dusk", [90, 95])
def test_the_grey_model_knows_the_target_as_it_has_lately_been(dusk):
    boxes = [moved(START, 2 * index, index) for index in range(dusk + 1)]
    pictures = (np.uint8(np.linspace(sprite(0), sprite(3), 70)[min(n, 69)]) for n in range(100))
    images = [scene(box, picture=each) for box, each in zip(boxes, pictures, strict=False)]
    *_, before, after = track([*images[:-1], grey(images[-1])], START)
    assert after.state == TrackState.TRACKING
    assert after.box.centre == pytest.approx(moved(before.box, 2, 1).centre, abs=1)


def test_colours_are_learnt_after_a_grey_start():
    images, boxes = walk(10)
    tracker = Tracker()
    tracker.init(grey(images[0]), boxes[0])
    for image in images[1:]:
        tracker.update(image)
    assert len(tracker.inspect().patch) == 3


def test_a_loose_box_starts_as_drawn_and_tightens():
    images, boxes = walk(40)
    loose = Box(START.x - 12, START.y - 3, START.width + 22, START.height + 17)
    results = track(images, loose)
    assert results[0].box == loose and results[1].box.overlap(moved(loose, 3, 1.5)) > 0.85
    assert results[-1].box.overlap(boxes[-1]) > loose.overlap(START) + 0.1
    assert track(images, START)[-1].box.overlap(boxes[-1]) > 0.9


@succeeds(0.9)
def test_a_distractor_in_other_views_is_not_taken_and_the_target_is_found_on_return(trial):
    boxes, upside_down = walk(50)[1], sprite(0)[::-1]
    images = list(map(trial.scene, boxes))
    for number, part in enumerate((range(20, 30), range(30, 40)), start=1):
        ground = background(trial.seed + trial.pick(1, number))
        images[part[0] : part[-1] + 1] = [scene(boxes[20], ground=ground, picture=upside_down)] * 10
    results = trial.track(images, boxes[0])
    is_back = is_never_wrong(results[43:], boxes[43:], iou=0.8, min_held=1)
    is_accepted = is_found(results[40:], boxes[40:], grace=8, iou=0.8)
    return is_lost(results[20:40], grace=2) and is_back and is_accepted


def test_with_times_skipped_frames_are_bridged():
    """It crosses more than the search region in the gap, and a twin stands where it was."""
    boxes = [Box(40 + 12 * i, 200, 28, 28) for i in (*range(10), 19, 20)]
    images = [scene(box) for box in boxes[:10]] + [scene(box, boxes[9]) for box in boxes[10:]]
    ends = []
    for timed in (True, False):
        tracker = Tracker()
        tracker.init(images[0], boxes[0], time=0.0 if timed else None)
        for image, box in zip(images[1:], boxes[1:], strict=True):
            result = tracker.update(image, time=(box.x - 40) / 360 if timed else None)
        ends.append(result.box.overlap(boxes[-1]))
    assert ends[0] > 0.7 and ends[1] == 0


@pytest.mark.parametrize("times", [np.arange(20) / 29.97 + 1.7e9, [0] * 20, np.arange(20, 0, -1)])
def test_usual_frozen_and_backward_times_change_nothing(times):
    (images, boxes), tracker = walk(20), Tracker()
    tracker.init(images[0], boxes[0], time=times[0])
    results = [
        tracker.update(image, time=t) for image, t in zip(images[1:], times[1:], strict=True)
    ]
    assert results == track(images, boxes[0])[1:]


SENSOR_MODES = {  # the part of a 1280x960 sensor that is shown, and the image's size
    "4:3": (Box(0, 0, 1280, 960), (640, 480)),
    "16:9": (Box(0, 120, 1280, 720), (1280, 720)),
    "square": (Box(160, 0, 960, 960), (400, 400)),
    "stretched": (Box(0, 0, 1280, 960), (640, 360)),
    "zoomed": (Box(240, 255, 800, 450), (960, 540)),
}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        *itertools.permutations(["4:3", "16:9", "square", "zoomed"], 2),
        *itertools.permutations(["4:3", "stretched"]),
    ],
)
def test_another_sensor_mode_keeps_the_target_at_its_size(before, after):
    target = Box(330, 300, 90, 120)
    sensor, images, boxes = scene(target, ground=backdrop(1280, 960)), [], []
    for (x, y, width, height), size in (SENSOR_MODES[before], SENSOR_MODES[after]):
        images += [
            cv2.resize(sensor[y : y + height, x : x + width], size, interpolation=cv2.INTER_AREA)
        ] * 6
        boxes += [moved(target, -x, -y).scaled(size[0] / width, size[1] / height)] * 6
    assert follows(Trial(0, 0), images, boxes, iou=0.8)


@succeeds(1)
def test_a_still_target_gets_a_still_box(trial):
    """The box is exact, and one side of the target has the background's colours."""
    picture, random = sprite(trial.seed), np.random.default_rng(trial.seed)
    picture[:, :16] = trial.ground[:96, :16]
    still = trial.scene(START, picture=picture)
    noisy = [
        cv2.add(still, random.integers(-3, 4, still.shape, np.int8), dtype=0) for _ in range(3)
    ]
    last = trial.track([still, *noisy * 30], START)[-1].box
    return math.dist(last.centre, START.centre) < 2 and last[2:] == pytest.approx(START[2:], 0.04)
