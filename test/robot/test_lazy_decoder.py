"""A compressed stream is decoded as small and as seldom as its users allow."""

import io
import math
from unittest import mock

import cv2
import numpy as np
import pytest
from PIL import Image
from planted import GROUND, TARGET, moved

from csrdcf_ros import Box, Tracker
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.kernels.interface import buffer
from csrdcf_ros.media.decoding.compressed import Compressed
from csrdcf_ros.media.synthetic import paste
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.sensing.camera_faults import CameraFaults
from csrdcf_ros.robot.tracking.frame_buffer import Stamped
from csrdcf_ros.robot.tracking.lazy_decoder import LazyDecoder

WIDE = cv2.resize(GROUND, (1923, 1081), interpolation=cv2.INTER_CUBIC)


def packed(image, kind=".jpg"):
    return Compressed(cv2.imencode(kind, image)[1])


def stamped(picture, number=0):
    return Stamped(number, 0, "", 1, picture, arrival=number / 30)


@pytest.fixture
def imdecode():
    with mock.patch("cv2.imdecode", wraps=cv2.imdecode) as spy:
        yield spy


@pytest.mark.parametrize("reduction", [2, 4, 8])
@pytest.mark.parametrize("colour", [np.s_[:], np.s_[..., 1]], ids=["colour", "grey"])
def test_a_reduced_frame_shows_things_at_their_true_place(reduction, colour):
    y, x = np.mgrid[:1081, :1923] + 0.5
    spot = 250 * np.exp(-((x - 1501) ** 2 + (y - 803) ** 2) / 800)
    frame = packed(np.uint8(spot[..., None] * (0.2, 1, 0.5))[colour])(reduction)
    assert (frame.width, frame.height) == (1923, 1081)
    assert frame.pixels.shape == WIDE[::reduction, ::reduction][colour].shape
    patch = buffer(1, 160, 160)
    View(frame, load_kernels(), 1.0, 0.0).fill(patch, Pose(1501, 803, 160, 160))
    moments = cv2.moments(patch[0])
    assert [moments[m] / moments["m00"] for m in ("m10", "m01")] == pytest.approx(
        [79.5] * 2, abs=0.2
    )


def test_only_a_large_jpeg_is_reduced():
    assert [packed(WIDE).reduction(spacing) for spacing in (0.3, 1.9, 2, 5, 99)] == [1, 1, 2, 4, 4]
    assert packed(GROUND[:240]).reduction(5) == packed(WIDE, ".png").reduction(5) == 1


@pytest.mark.parametrize("orientation", [1, 3, 6])
def test_the_size_is_known_before_decoding_a_turned_photo(orientation):
    exif, file = Image.Exif(), io.BytesIO()
    exif[0x112] = orientation
    Image.fromarray(GROUND).save(file, "JPEG", exif=exif)
    picture = Compressed(file.getvalue())
    assert picture.size == picture().pixels.shape[1::-1]


def test_a_large_target_is_followed_on_a_sixteenth_of_the_pixels():
    boxes = [moved(Box(700, 400, 170, 190), 9 * n, 4 * n) for n in range(20)]
    tracker, unpacker = Tracker(), LazyDecoder()
    for number, box in enumerate(boxes):
        paste(image := WIDE.copy(), TARGET, box)
        if not number:
            tracker.init(packed(image)(), box)
            continue
        frame, size = unpacker.unpack(stamped(packed(image)), tracker.spacing())
        assert size == (1923, 1081) and frame.pixels.shape == (271, 481, 3)
        result = tracker.update(frame)
        assert result.box.overlap(box) > 0.85 and result.confidence > 0.9


def test_nothing_is_decoded_for_nobody(imdecode):
    unpacker = LazyDecoder()
    for number in range(5):
        picture = stamped(packed(np.roll(GROUND, number, 1)))
        assert unpacker.unpack(picture, math.inf) == (None, (640, 480))
    assert not imdecode.called


def test_a_repeated_picture_is_decoded_again_only_for_more_detail(imdecode):
    unpacker = LazyDecoder()
    widths = [unpacker.unpack(stamped(packed(WIDE)), s)[0].pixels.shape[1] for s in (4, 4, 1, 4)]
    assert widths == [481, 481, 1923, 1923] and imdecode.call_count == 2


def test_a_camera_that_freezes_while_nobody_looks_is_known_to_be_frozen():
    checks, random = CameraFaults(), np.random.default_rng(0)

    def check(each, frame):
        return checks.check(frame, "", each.arrival, (640, 480))

    noisy = (np.clip(GROUND + random.normal(0, 3, GROUND.shape), 0, 255) for _ in range(20))
    pictures, unpacker = [packed(np.uint8(image)) for image in noisy], LazyDecoder()
    stream = [stamped(each, n) for n, each in enumerate(pictures + pictures[-1:] * 20)]
    reasons = [check(each, unpacker.unpack(each, math.inf)[0]) for each in stream]
    assert not any(reasons[:20]) and reasons[-1] == Reason.FROZEN
