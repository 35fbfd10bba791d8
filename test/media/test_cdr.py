"""Images are read from their serialised bytes as rclpy reads them."""

import array
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import GROUND
from rclpy.serialization import serialize_message
from sensor_msgs.msg import CompressedImage, Image

from csrdcf_ros.media.decoding.cdr import ImageFields, read_image
from csrdcf_ros.media.decoding.raw import decode_raw
from csrdcf_ros.ros.conversions.messages import to_header, to_image

texts = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=9)
counts, stamps = st.integers(0, 2**32 - 1), st.integers(-(2**60), 2**60)


@given(stamps, texts, texts, st.binary(max_size=9), counts, counts, st.integers(0, 1), counts)
def test_every_field_is_the_messages(stamp, frame_id, label, data, height, width, big, step):
    shared = {"header": to_header(stamp, frame_id), "data": array.array("B", data)}
    raw = Image(**shared, encoding=label, height=height, width=width, is_bigendian=big, step=step)
    expected = ImageFields(stamp, frame_id, label, data, height, width, big, step)
    assert read_image(serialize_message(raw), compressed=False) == expected
    packed = serialize_message(CompressedImage(**shared, format=label))
    assert read_image(packed, compressed=True) == ImageFields(stamp, frame_id, label, data)


def test_the_pixels_are_not_copied():
    message = serialize_message(to_image(GROUND, to_header(5, "eye")))
    pixels = decode_raw(read_image(message, compressed=False)).pixels
    assert (pixels == GROUND).all() and np.shares_memory(pixels, np.frombuffer(message, np.uint8))


def test_a_big_endian_sender_is_understood():
    message = struct.pack(">4xiII2s2xI4sI3s", 7, 8, 2, b"a", 4, b"png", 3, b"xyz")
    assert read_image(message, compressed=True) == ImageFields(7 * 10**9 + 8, "a", "png", b"xyz")


def test_a_cut_off_or_foreign_message_is_refused():
    message = serialize_message(to_image(GROUND[:2, :4], to_header(5, "eye")))
    for length in range(2, len(message)):
        with pytest.raises(ValueError, match="cut off"):
            read_image(message[:length], compressed=False)
    with pytest.raises(ValueError, match="not plain CDR"):
        read_image(b"\0\7" + message[2:], compressed=False)
