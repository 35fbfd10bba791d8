"""Payloads that need their label to be read, or that belie it."""

import contextlib

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import COLOUR_ENCODINGS, GREY_ENCODINGS, GROUND, compressed_depth, encode, png_bomb

from csrdcf_ros.media.decoding.compressed import decode_compressed
from csrdcf_ros.media.decoding.compressed_depth import decode_compressed_depth
from csrdcf_ros.media.decoding.format_check import check_raw_label, explain_compressed

METRES = np.float32([[0.4, 1, 2.5], [7, 9.5, np.nan]])
MILLIMETRES = np.uint16(np.nan_to_num(METRES) * 1000)


@pytest.mark.parametrize("depth", [METRES, MILLIMETRES])
@pytest.mark.parametrize("suffix", [" png", ""])
def test_compressed_depth_comes_back(depth, suffix):
    data, format = compressed_depth(depth)
    decoded = decode_compressed_depth(data, format + suffix)
    assert decoded == pytest.approx(depth, rel=0.002, nan_ok=True)


@pytest.mark.parametrize(
    ("data", "format", "words"),
    [
        (bytes(40), "16UC1; compressedDepth rvl", "format to png"),
        (bytes(12) + cv2.imencode(".png", GROUND)[1].tobytes(), "16UC1", "no 16-bit grey"),
        (bytes(12) + png_bomb(), "16UC1", "past the limit"),
    ],
    ids=["rvl", "colour", "bomb"],
)
def test_other_compressed_depth_is_refused_with_the_cause(data, format, words):
    with pytest.raises(ValueError, match=words):
        decode_compressed_depth(data, format)


@given(st.integers(0, 120), st.binary(max_size=12), st.booleans())
def test_damaged_compressed_depth_gives_an_image_or_a_value_error(at, noise, cut):
    data, format = compressed_depth(METRES)
    with contextlib.suppress(ValueError):
        damaged = data[:at] + noise + (b"" if cut else data[at + len(noise) :])
        assert decode_compressed_depth(damaged, format).ndim == 2


@pytest.mark.parametrize(("suffix", "name"), [(".jpg", "JPEG"), (".png", "PNG")])
def test_a_compressed_payload_under_a_raw_label_is_named(suffix, name):
    image = encode(GROUND, "rgb8")
    image.data = cv2.imencode(suffix, GROUND)[1].tobytes()
    with pytest.raises(ValueError, match=f"labelled 'rgb8' but holds {name}"):
        check_raw_label(image, "rgb8")


def test_rows_of_another_encoding_are_named_and_true_labels_pass():
    assert "has 3 bytes a pixel" in check_raw_label(encode(GROUND, "bgr8"), "mono8")
    for encoding in COLOUR_ENCODINGS + GREY_ENCODINGS:
        assert not check_raw_label(encode(GROUND, encoding, padding=64), encoding)


@pytest.mark.parametrize(
    ("format", "step"),
    [
        ("rgb8; png compressed bgr8", 1),
        ("rgb8; png compressed rgb8", -1),
        ("png", 1),
        ("rgb8; tiff compressed ", -1),
        ("bgr8; tiff compressed ", 1),
    ],
)
def test_the_format_gives_the_order_of_the_colours(format, step):
    data = cv2.imencode(".png", GROUND[..., ::step])[1]
    assert (decode_compressed(data, format).pixels == GROUND).all()


def test_video_and_depth_on_an_image_topic_are_named():
    assert "'h264' video" in explain_compressed("h264", "no image")
    assert "remap that topic to depth" in explain_compressed("16UC1; compressedDepth", "no image")
