"""Depth that comes at other times or in other forms, and faults of the picture."""

import logging

import numpy as np
import pytest
from planted import GROUND, START, scene

from csrdcf_ros import Box, TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.sensing.camera_faults import CameraFaults
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.sensing.synchroniser import Synchroniser
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, Stamped
from csrdcf_ros.robot.tracking.health import Health
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.track import Target

FRAME, FLAT = Frame(scene(START)), np.full((48, 64), 2000, np.uint16)


class Bench:
    """Times are in frames, of which a second has thirty."""

    def __init__(self, **settings):
        self.health = Health(logging.getLogger())
        self.settings = NodeSettings(detect_frozen=False, **settings)
        self.sensors, self.target = Synchroniser(self.health), None
        matrix = [500, 0, 319.5, 0, 500, 239.5, 0, 0, 1]
        self.sensors.add_camera(Camera.calibrated(matrix, "", [], Box(0, 0, 640, 480)))

    def depth(self, taken, now, pixels=FLAT, frame_id="colour"):
        self.sensors.depth.add(round(taken * SECOND / 30), now / 30, frame_id, lambda: pixels)

    def frame(self, now):
        stamped = Stamped(now, round(now * SECOND / 30), "colour", 0, lambda: FRAME, 0, now / 30)
        self.sensors.depth.note_frame(stamped.stamp)
        self.target = self.target or Target.on_box("", TrackerConfig(), stamped, START)
        cues, ranging = self.sensors.read(stamped, FRAME, self.settings)
        self.target.advance(stamped, FRAME, 0, cues)
        return self.target.report(ranging)

    @property
    def warning(self):
        return self.health.notices().get("depth", "")


@pytest.mark.parametrize(
    ("delay", "every", "offset", "words"),
    [
        (0, 1, 0, ""),
        (2, 1, 0, ""),
        (0, 10, 0, "raise its rate"),
        (0, 1, 900, "give both one clock"),
        (0, 3, -60.5, "give both one clock"),
    ],
)
def test_late_slow_or_otherwise_stamped_depth_gives_a_position(delay, every, offset, words):
    bench = Bench()
    for now in range(100, 130):
        if (now - 100) % every == 0:
            bench.depth(now - delay + offset, now)
        assert bench.frame(now).position[2] == pytest.approx(2, abs=0.05)
    assert words in bench.warning and bool(words) == bool(bench.warning)


def test_a_drifting_clock_never_loses_the_position():
    bench = Bench()
    for now in range(100, 200):
        bench.depth(now - 0.31 * (now - 100), now)
        assert bench.frame(now).position[2] == pytest.approx(2, abs=0.05)
    assert "give both one clock" in bench.warning


def test_the_depth_with_the_frames_stamp_is_taken():
    bench = Bench()
    for taken in range(1, 6):
        bench.depth(taken, 5, FLAT + 100 * taken)
    assert bench.frame(3).position[2] == pytest.approx(2.3)


def test_depth_that_is_a_second_late_is_not_used():
    bench = Bench()
    for now in range(1, 50):
        if now > 30:
            bench.depth(now - 30, now)
        report = bench.frame(now)
    assert report.caution == Reason.NO_DEPTH and "1.00 s behind" in bench.warning


def test_the_real_size_serves_without_depth_but_not_after_its_loss():
    bench = Bench(real_height=0.64)
    assert bench.frame(1).position[2] == pytest.approx(5)
    bench.depth(2, 2)
    assert bench.frame(2).position[2] == pytest.approx(2, abs=0.05)
    report = bench.frame(32)
    assert np.isnan(report.position).all() and report.caution == Reason.NO_DEPTH
    assert "the depth stopped 1.0 s ago" in bench.warning


@pytest.mark.parametrize(
    ("pixels", "words"),
    [
        (np.float32(FLAT), "wrong unit"),
        (FLAT // 1000, "wrong unit"),
        (np.uint8(FLAT), "expected the encoding 16UC1"),
        (FLAT[:36], "aligned with the image"),
    ],
)
def test_unusable_depth_is_named_and_gives_no_position(pixels, words):
    bench = Bench()
    bench.depth(1, 1, pixels)
    assert bench.frame(1).caution == Reason.NO_DEPTH and words in bench.warning


@pytest.mark.parametrize(("shift", "caution"), [(0, None), (12, Reason.NOT_ALIGNED)])
def test_depth_of_another_optical_frame_is_trusted_only_where_it_shows_the_target(shift, caution):
    bench, pixels = Bench(), FLAT.copy()
    pixels[18:25, 20 + shift : 26 + shift] = 900
    bench.depth(1, 1, pixels, frame_id="infrared")
    assert bench.frame(1).caution == caution and "may not be aligned" in bench.warning


def noisy(count):
    random = np.random.default_rng(0)
    return [GROUND[:96, :96] ^ random.integers(0, 4, (96, 96, 3), np.uint8) for _ in range(count)]


def verdicts(images, frame_ids=("a",)):
    checks = CameraFaults()
    return [
        checks.check(Frame(image), frame_ids[n % len(frame_ids)], n / 30, image.shape[1::-1])
        for n, image in enumerate(images)
    ]


def test_a_camera_that_repeats_its_picture_is_frozen_until_it_has_gone_on_for_a_while():
    images = noisy(13)
    found = verdicts(images[:10] + images[9:10] * 30 + images[10:])
    assert (found[20], found[30], found[-2], found[-1]) == (None, *[Reason.FROZEN] * 2, None)


def test_a_camera_without_noise_and_one_that_cycles_its_buffers_are_frozen_too():
    assert verdicts([GROUND.copy() for _ in range(20)])[-1] == Reason.FROZEN
    assert verdicts(noisy(3) * 8)[-1] == Reason.FROZEN


def test_a_slow_camera_may_repeat_itself_and_one_changing_pixel_shows_life():
    assert not any(verdicts([image for image in noisy(20) for _ in range(3)]))
    images = [GROUND.copy() for _ in range(30)]
    for number, image in enumerate(images):
        image[101, 103] = number
    assert not any(verdicts(images))


def test_an_image_is_read_with_the_camera_info_of_its_own_stamp():
    bench = Bench()
    for now, focal in ((1, 500), (2, 1000)):
        matrix = [focal, 0, 319.5, 0, focal, 239.5, 0, 0, 1]
        camera = Camera.calibrated(matrix, "", [], Box(0, 0, 640, 480))
        bench.sensors.add_camera(camera, round(now * SECOND / 30))
    slopes = [x / z for x, _, z in (bench.frame(now).bearing for now in (1, 2, 3))]
    assert slopes == pytest.approx([-92 / 500, -92 / 1000, -92 / 1000], abs=0.002)


def test_two_cameras_are_told_by_their_frames_or_sizes_and_one_change_is_none():
    assert verdicts(noisy(9), ("a", "b"))[-1] == Reason.TWO_CAMERAS
    assert verdicts([GROUND, GROUND[:240]] * 4)[-1] == Reason.TWO_CAMERAS
    assert not any(verdicts([GROUND] * 9 + [GROUND[:240]] * 9))
