"""What is fixed to the picture is not the target."""

import cv2
import numpy as np
import pytest
from PIL import Image
from planted import GROUND, START, moved, scene, walk
from trials import is_found, is_lost, succeeds

from csrdcf_ros import Box, Tracker, TrackerConfig
from csrdcf_ros.core.ignore_mask import IgnoreMask

MASK = np.zeros((480, 640), bool)
MASK[150:330, 240:250] = MASK[400:] = True


def with_crosshair(image, box, colour=(255, 255, 255)):
    x, y = map(int, box.centre)
    for shade, thickness in (((0, 0, 0), 3), (colour, 1)):
        cv2.line(image, (x - 32, y), (x + 32, y), shade, thickness)
        cv2.line(image, (x, y - 32), (x, y + 32), shade, thickness)
    return image


@pytest.mark.parametrize("way", ["init", "file"])
def test_whatever_the_ignored_pixels_show_the_results_are_the_same(way, tmp_path):
    images, boxes = walk(30)
    cv2.imwrite(str(tmp_path / "mask.png"), MASK * np.uint8(255))

    def results(seed):
        random = np.random.default_rng(seed)
        noise = (random.integers(256, size=GROUND.shape, dtype=np.uint8) for _ in images)
        shown = [np.where(MASK[..., None], *pair) for pair in zip(noise, images, strict=True)]
        tracker = Tracker(TrackerConfig(ignore_mask=str(tmp_path / "mask.png") * (way == "file")))
        first = tracker.init(shown[0], START, ignore_mask=MASK if way == "init" else None)
        return [first, *map(tracker.update, shown[1:])]

    assert results(0) == results(1) and is_found(results(0), boxes, grace=0, iou=0.7)


def test_a_mask_holds_until_another_is_given():
    tracker, over_target = Tracker(), np.zeros((480, 640), np.uint8)
    over_target[150:280, 170:290] = 1
    tracker.init(scene(START), START)
    tracker.update(scene(START), ignore_mask=over_target)
    assert is_lost([tracker.update(scene(START)) for _ in range(10)])
    tracker.update(scene(START), ignore_mask=np.zeros_like(over_target))
    assert is_found([tracker.update(scene(START)) for _ in range(15)], [START] * 15)


@pytest.mark.parametrize(
    ("mask", "words"),
    [
        (MASK[:240, :320], "ignore_mask is 320x240; expected the image's 640x480"),
        (MASK.T, "ignore_mask is 480x640"),
        (np.zeros((2, 2)), "ignore_mask is 2x2"),
        (GROUND, r"ignore_mask has shape \(480, 640, 3\)"),
        ("mask.png", r"ignore_mask has shape \(\)"),
    ],
)
def test_a_mask_of_another_size_or_shape_is_refused_and_the_track_goes_on(mask, words):
    tracker = Tracker()
    tracker.init(scene(START), START)
    with pytest.raises(ValueError, match=words):
        tracker.update(scene(START), ignore_mask=mask)
    with pytest.raises(ValueError, match=words):
        tracker.init(scene(START), START, ignore_mask=mask)
    assert is_found([tracker.update(scene(START))], [START], grace=0)


def test_a_box_under_the_mask_is_refused():
    with pytest.raises(ValueError, match="lies under ignore_mask"):
        Tracker().init(GROUND, Box(100, 410, 50, 50), ignore_mask=MASK)


@pytest.mark.parametrize(
    ("name", "pixels"),
    [
        ("bits.png", MASK),
        ("ones.png", np.uint8(MASK)),
        ("deep.png", MASK * np.uint16(300)),
        ("RED.BMP", np.uint8(MASK[..., None] * [255, 0, 0])),
        ("white on clear.png", np.uint8(np.where(MASK[..., None], 255, [255, 255, 255, 0]))),
        ("black on clear.png", np.uint8(MASK[..., None] * [0, 0, 0, 255])),
        ("opaque.tif", np.uint8(np.where(MASK[..., None], 255, [0, 0, 0, 255]))),
    ],
)
def test_a_mask_reads_the_same_however_it_was_saved(tmp_path, name, pixels):
    Image.fromarray(pixels).save(tmp_path / name)
    assert (IgnoreMask.load(str(tmp_path / name)).pixels == MASK).all()


@pytest.mark.parametrize(
    ("name", "words"), [("no.png", "No such file"), ("a.jpg", "as PNG"), ("cut.png", "cut.png")]
)
def test_a_file_that_is_no_mask_is_named(tmp_path, name, words):
    cv2.imwrite(str(tmp_path / "a.jpg"), MASK * np.uint8(255))
    (tmp_path / "cut.png").write_bytes(cv2.imencode(".png", GROUND)[1].tobytes()[:5000])
    with pytest.raises(ValueError, match=words):
        Tracker(TrackerConfig(ignore_mask=str(tmp_path / name)))


@succeeds(0.9)
def test_a_crosshair_does_not_keep_the_box_of_a_faint_target(trial):
    small = Box(300, 220, 36, 40)
    boxes = [moved(small, trial.pick(2, -2.5, 1.5) * n, 0.5 * n) for n in range(50)]
    colour = trial.pick((255, 255, 255), (0, 255, 0))
    faint = (cv2.addWeighted(trial.scene(box), 0.5, trial.ground, 0.5, 0) for box in boxes)
    results = trial.track((with_crosshair(each, small, colour) for each in faint), small)
    return is_found(results[-10:], boxes[-10:], grace=0, iou=0.5)


@succeeds(1.0)
def test_a_target_that_the_camera_holds_in_the_centre_is_no_overlay(trial):
    grounds = (np.roll(trial.ground, trial.pick(3, 8, -5) * n, axis=1) for n in range(40))
    results = trial.track((scene(START, ground=each) for each in grounds), START)
    return is_found(results, [START] * 40, grace=0, iou=0.8)
