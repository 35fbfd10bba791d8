"""Raw and compressed images, as drivers send them."""

import contextlib
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import COLOUR_ENCODINGS, GREY_ENCODINGS, START, encode, grey, png_bomb, scene

from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.media.decoding.compressed import decode_compressed
from csrdcf_ros.media.decoding.raw import decode_raw
from csrdcf_ros.media.drawing import render

IMAGE = cv2.GaussianBlur(scene(START)[150:270, 160:320], (0, 0), 3)
ENCODINGS = COLOUR_ENCODINGS + GREY_ENCODINGS


def shown(frame):
    return render(frame, Normalisation(), (frame.width, frame.height)).astype(int)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("padding", "big_endian"), [(0, False), (1, False), (12, True)])
def test_each_encoding_gives_the_picture(encoding, padding, big_endian):
    expected = np.dstack([grey(IMAGE)] * 3) if encoding in GREY_ENCODINGS else IMAGE
    error = abs(shown(decode_raw(encode(IMAGE, encoding, padding, big_endian))) - expected)
    assert error.mean() < 0.8 and error.max() <= 8


def test_the_byte_order_matters():
    values = np.arange(256, 268).reshape(3, 4)
    fields = {"width": 4, "height": 3, "step": 8, "encoding": "mono16", "is_bigendian": 1}
    assert (
        decode_raw(SimpleNamespace(**fields, data=values.astype(">u2").tobytes())).pixels == values
    ).all()


@pytest.mark.parametrize(
    ("encoding", "code", "shape"),
    [
        ("bayer_rggb8", cv2.COLOR_BayerBG2BGR, (120, 160)),
        ("bayer_gbrg8", cv2.COLOR_BayerGR2BGR, (120, 160)),
        ("yuv422", cv2.COLOR_YUV2BGR_UYVY, (120, 160, 2)),
        ("yuv422_yuy2", cv2.COLOR_YUV2BGR_YUY2, (120, 160, 2)),
        ("nv12", cv2.COLOR_YUV2BGR_NV12, (180, 160)),
        ("nv21", cv2.COLOR_YUV2BGR_NV21, (180, 160)),
    ],
)
def test_colours_are_opencvs(encoding, code, shape):
    message = encode(IMAGE, encoding)
    expected = cv2.cvtColor(np.frombuffer(message.data, np.uint8).reshape(shape), code)
    assert abs(shown(decode_raw(message)) - expected).mean() < 1.5


def test_a_step_that_counts_the_chroma_is_understood():
    message = encode(IMAGE, "nv12")
    message.step = 240
    assert abs(shown(decode_raw(message)) - IMAGE).mean() < 1


def test_an_8k_image_passes_without_a_copy():
    data = np.zeros(7680 * 4320 * 3, np.uint8)
    fields = {"width": 7680, "height": 4320, "step": 7680 * 3, "is_bigendian": 0}
    assert np.shares_memory(
        decode_raw(SimpleNamespace(**fields, encoding="rgb8", data=data)).pixels, data
    )


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"data": bytes(100)}, "truncated: 100 bytes"),
        ({"width": 0}, "empty"),
        ({"step": 160}, "step is 160 bytes"),
        ({"encoding": "h264"}, "unknown encoding 'h264'"),
        ({"width": 60_000, "height": 60_000}, "past the limit"),
    ],
)
def test_a_bad_image_is_refused_with_the_cause(change, reason):
    with pytest.raises(ValueError, match=reason):
        decode_raw(SimpleNamespace(**vars(encode(IMAGE)) | change))


@given(
    encoding=st.sampled_from([*ENCODINGS, "8SC4", "64FC3", "32SC1"]),
    width=st.integers(0, 7),
    height=st.integers(0, 7),
    step=st.integers(0, 60),
    is_bigendian=st.booleans(),
    data=st.binary(min_size=100, max_size=400),
)
def test_any_message_is_a_frame_or_a_value_error(**fields):
    try:
        frame = decode_raw(SimpleNamespace(**fields))
    except ValueError:
        return
    assert shown(frame).shape == (fields["height"], fields["width"], 3)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif", ".bmp", ".webp", ".ppm"])
def test_the_payload_decides_and_truncation_is_noticed(suffix):
    data = cv2.imencode(suffix, IMAGE)[1].tobytes()
    assert abs(shown(decode_compressed(data + bytes(8))) - IMAGE).mean() < 2
    with pytest.raises(ValueError, match=r"truncated|not an image"):
        decode_compressed(data[: len(data) * 2 // 3])


def test_a_16_bit_png_keeps_its_depth():
    deep = grey(IMAGE).astype(np.uint16) + 30_000
    assert (decode_compressed(cv2.imencode(".png", deep)[1]).pixels == deep).all()


@pytest.mark.parametrize("side", [9000, 60_000])
def test_a_declared_size_past_the_limit_is_refused_before_decoding(side):
    jpeg = bytearray(cv2.imencode(".jpg", IMAGE)[1])
    at = jpeg.index(b"\xff\xc0") + 5
    jpeg[at : at + 4] = side.to_bytes(2, "big") * 2
    for data in (png_bomb(side), jpeg):
        with pytest.raises(ValueError, match="past the limit"):
            decode_compressed(data)


@given(
    st.sampled_from([".jpg", ".png"]),
    st.dictionaries(st.integers(0, 700), st.integers(0, 255), max_size=3),
)
def test_a_damaged_file_is_a_frame_or_a_value_error(suffix, damage):
    data = bytearray(cv2.imencode(suffix, IMAGE)[1])
    for at, value in damage.items():
        data[at] = value
    with contextlib.suppress(*[ValueError] * bool(damage)):
        assert decode_compressed(data).width > 0
