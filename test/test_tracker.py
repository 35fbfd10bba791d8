"""The tracker follows what was planted."""

import dataclasses
import tracemalloc

import cv2
import numpy as np
import pytest
from planted import GROUND, START, TARGET, grey, moved, overlaps, scene, track, walk

from csrdcf_ros import Box, Tracker, TrackerConfig, TrackState
from csrdcf_ros.media.synthetic import backdrop, paste, sprite

IMAGES, BOXES = walk()
each_preset = pytest.mark.parametrize("preset", ["default", "paper", "fast"])
each_backend = pytest.mark.parametrize("backend", ["compiled", "numpy"])


@each_preset
@each_backend
def test_a_planted_shift_is_found_to_a_fraction_of_a_cell(preset, backend):
    results = track(IMAGES, START, preset, backend=backend)
    errors = np.subtract([result.box.centre for result in results], [box.centre for box in BOXES])
    assert abs(errors).max() < 2
    assert all(
        result.state == TrackState.TRACKING and result.confidence > 0.9 for result in results
    )
    assert all(0.5 <= result.detection_reliability <= 1 for result in results)
    assert results[-1].detection_reliability > 0.55


@each_preset
@pytest.mark.parametrize("growth", [1.015, 0.985])
def test_a_planted_scale_is_found(preset, growth):
    boxes = [Box.around(300, 220, 70 * growth**n, 80 * growth**n) for n in range(30)]
    last = track(map(scene, boxes), boxes[0], preset)[-1]
    assert last.box[2:] == pytest.approx(boxes[-1][2:], rel=0.07)


def test_a_change_of_aspect_ratio_is_followed():
    boxes = [Box.around(300, 220, 60 * 1.012**n, 60 / 1.012**n) for n in range(30)]
    assert track(map(scene, boxes), boxes[0])[-1].box.overlap(boxes[-1]) > 0.8
    assert track(map(scene, boxes), boxes[0], "paper")[-1].box.overlap(boxes[-1]) < 0.6


@each_backend
def test_the_reliability_map_is_the_planted_shape(backend):
    image = np.tile(GROUND[:20, :20], (24, 32, 1))  # the same colours in and around the box
    image[200:300, 280:320] = image[230:270, 250:350] = (20, 20, 230)  # a cross
    tracker = Tracker(TrackerConfig.preset("paper", backend=backend))
    tracker.init(image, (250, 200, 100, 100))
    inspection = tracker.inspect()
    red = cv2.resize(
        inspection.patch[2] - inspection.patch[0], (50, 50), interpolation=cv2.INTER_AREA
    )
    mask = inspection.reliability_map > 0
    assert mask[red > 150].mean() > 0.95
    far = cv2.dilate((red > 60).astype(np.uint8), np.ones((3, 3))) == 0
    assert not mask[far].any()
    assert not mask[19::11, 19::11][:2, :2].any()  # the corners of the box
    x, y = tracker.reliable_points().astype(int).T
    assert (image[y, x] == (20, 20, 230)).all(axis=1).mean() > 0.85


@pytest.mark.parametrize("start", ["corners", "mask"])
def test_a_rotated_box_or_a_mask_bounds_the_first_map(start):
    corners = [(265, 163), (357, 255), (335, 277), (243, 185)]
    inside = cv2.fillPoly(np.zeros((480, 640), np.uint8), [np.int32(corners)], 1)
    image = np.where(inside, grey(scene(Box.around(300, 220, 120, 120))), grey(GROUND))
    tracker = Tracker()
    first = tracker.init(image, mask=inside) if start == "mask" else tracker.init(image, corners)
    assert first.box == pytest.approx(Box.around(300, 220, 113, 113), abs=2)
    x, y = (tracker.reliable_points() - (300, 220)).T
    assert len(x) > 8 and abs(x - y).max() / np.sqrt(2) < 20
    result = tracker.update(np.roll(image, (-4, 6), (0, 1)))
    assert result.box.centre == pytest.approx((306.5, 216.5), abs=6)


@pytest.mark.parametrize(
    "change",
    [
        {"use_channel_weights": False},
        {"mask": "box"},
        {"mask": "none"},
        {"admm_iterations": 0},
        {"use_hog": False},
        {"use_grey": False},
        {"use_colour_names": False},
        {"use_scale": False},
    ],
    ids=str,
)
def test_each_switch_of_the_paper_acts_and_still_tracks(change):
    results = track(IMAGES[:6], START, "paper", **change)
    assert overlaps(results, BOXES[:6]).min() > 0.7
    assert results[-1].box != track(IMAGES[:6], START, "paper")[-1].box


@each_preset
@pytest.mark.parametrize(
    "box",
    [(100, 230, 400, 8), (300, 40, 6, 380), (-30, -25, 80, 80), (6, 4, 620, 470), (300, 200, 7, 7)],
    ids=["flat", "thin", "partly outside", "nearly the image", "tiny"],
)
def test_awkward_boxes_track(preset, box):
    world = paste(backdrop(700, 540), sprite(2), moved(Box(*box), 30, 30))
    images = [world[30 - n : 510 - n, 30 - n : 670 - n] for n in range(8)]
    last = track(images, box, preset)[-1]
    # An error of a pixel changes the colours of a box that is 8 pixels high.
    assert last.state <= (TrackState.UNCERTAIN if box[3] == 8 else TrackState.TRACKING)
    assert last.box.overlap(moved(Box(*box), 7, 7)) > 0.55


@pytest.mark.parametrize(
    ("box", "reason"),
    [
        ((10, 10, 0, 20), "no positive size"),
        ((10, 10, 20, -5), "no positive size"),
        ((10, np.nan, 20, 20), "not finite"),
        ((10, 10, np.inf, 20), "not finite"),
        ((700, 20, 50, 50), r"\(700, 20, 50, 50\) lies outside the 640x480 image"),
        ((10, 10, 3, 2), "too small"),
        ((0, 0, 1e9, 1e9), "far larger"),
        ((1, 2, 3), "not 4 or 8 numbers"),
        ("box", "not 4 or 8 numbers"),
        (None, "not 4 or 8 numbers"),
    ],
)
def test_a_bad_box_is_refused_and_the_track_goes_on(box, reason):
    tracker = Tracker()
    tracker.init(IMAGES[0], START)
    with pytest.raises(ValueError, match=reason):
        tracker.init(IMAGES[0], box)
    assert tracker.update(IMAGES[1]) == track(IMAGES[:2], START)[-1]


@pytest.mark.parametrize(
    "frame", [None, np.zeros((0, 5)), np.zeros(9), np.zeros((9, 9, 2)), np.zeros((9, 9), complex)]
)
def test_a_bad_frame_is_refused_and_the_track_goes_on(frame):
    tracker = Tracker()
    tracker.init(IMAGES[0], START)
    with pytest.raises(ValueError, match=r"frame|image"):
        tracker.update(frame)
    assert tracker.update(IMAGES[1]) == track(IMAGES[:2], START)[-1]


def test_update_needs_an_init():
    with pytest.raises(RuntimeError, match="init"):
        Tracker().update(GROUND)


def test_a_second_init_is_a_new_tracker():
    tracker = Tracker()
    tracker.init(grey(IMAGES[5]), (10, 10, 90, 30))
    tracker.update(grey(IMAGES[6]))
    assert [tracker.init(IMAGES[0], START), *map(tracker.update, IMAGES[1:])] == track(
        IMAGES, START
    )


@each_backend
def test_a_thousand_inits_leave_no_memory_behind(backend):
    tracker, random = (
        Tracker(TrackerConfig.preset("fast", backend=backend)),
        np.random.default_rng(0),
    )

    def used_after(inits):
        for _ in range(inits):
            tracker.init(GROUND, (50, 50, *random.uniform(8, 300, 2)))
        tracker.init(GROUND, START)  # a tracker's own size depends on the box's shape
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        before = used_after(100)
        assert used_after(1000 if backend == "compiled" else 200) - before < 1e6
    finally:
        tracemalloc.stop()


def test_a_frame_allocates_nothing_large():
    tracker, image = Tracker(), scene(START, ground=backdrop(1920, 1080))
    tracker.init(image, START)
    tracker.update(image)
    tracemalloc.start()
    try:
        tracker.update(image)
        assert tracemalloc.get_traced_memory()[1] < 96_000
    finally:
        tracemalloc.stop()


def test_a_first_box_that_is_slightly_off_gives_much_the_same_track():
    exact = [result.box for result in track(IMAGES, START)]
    assert overlaps(track(IMAGES, moved(START, 2, -1)), exact).min() > 0.85


@each_backend
@pytest.mark.parametrize(
    "convert",
    [
        lambda image: cv2.cvtColor(image, cv2.COLOR_BGR2BGRA),
        lambda image: image.astype(np.uint16) * 257,
        lambda image: image.astype(np.uint16) * 4,
        lambda image: image / 255,
        lambda image: image.astype(np.float32),
        lambda image: image.astype(np.int32),
        np.asfortranarray,
    ],
    ids=["bgra", "16 bits", "10 bits", "0 to 1", "0 to 255", "int32", "strided"],
)
def test_every_kind_of_array_gives_the_same_track(backend, convert):
    expected = [result.box for result in track(IMAGES[:8], START, backend=backend)]
    assert overlaps(track(map(convert, IMAGES[:8]), START, backend=backend), expected).min() > 0.97


def test_grey_in_three_channels_is_grey():
    images = list(map(grey, IMAGES))
    assert track([np.dstack([image] * 3) for image in images], START) == track(images, START)


@each_backend
def test_thermal_data_is_stretched_and_may_drift_or_have_dead_pixels(backend):
    images = [29_000 + 4 * n + grey(image).astype(np.uint16) // 2 for n, image in enumerate(IMAGES)]
    for image in images:
        image[0, 0], image[0, 27] = 0, 65535
    images[12:] = [image + 3000 for image in images[12:]]  # the camera recalibrates
    assert overlaps(track(images, START, backend=backend), BOXES).min() > 0.85


@each_backend
def test_depth_with_holes_tracks(backend):
    random = np.random.default_rng(0)
    images = [1 + grey(image) / np.float32(60) for image in IMAGES]
    for image in images:
        image[random.random(image.shape) < 0.01] = np.nan
        image[:40] = np.inf
    assert overlaps(track(images, START, backend=backend), BOXES).min() > 0.75


@pytest.mark.parametrize("zoom", [0.5, 2])
def test_the_track_is_rescaled_with_the_image(zoom):
    images = IMAGES[:8] + [cv2.resize(image, None, fx=zoom, fy=zoom) for image in IMAGES[8:]]
    boxes = BOXES[:8] + [box.scaled(zoom, zoom) for box in BOXES[8:]]
    assert overlaps(track(images, START), boxes).min() > 0.85


def test_learning_rates_change_while_tracking():
    images = [
        scene(START, picture=cv2.addWeighted(TARGET, 1 - n / 20, sprite(4), n / 20, 0))
        for n in range(12)
    ]
    tracker = Tracker()
    tracker.init(images[0], START)
    tracker.reconfigure(dataclasses.replace(tracker.config, filter_learning_rate=0.5, grid_size=64))
    results = [tracker.update(image) for image in images[1:]]
    assert results == track(images, START, filter_learning_rate=0.5)[1:]
    assert results != track(images, START)[1:]
