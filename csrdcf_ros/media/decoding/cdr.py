"""Reads an image message from its serialised bytes, so that the pixels are not copied again."""

from __future__ import annotations

import struct
from dataclasses import dataclass

_BYTE_ORDERS = {b"\0\0": ">", b"\0\1": "<"}  # of plain CDR, which is what ROS 2 sends
_PREFIX = 4


@dataclass
class ImageFields:
    """The fields of `sensor_msgs/Image`. A `CompressedImage` has its format for the encoding."""

    stamp: int  # nanoseconds
    frame_id: str
    encoding: str
    data: memoryview
    height: int = 0
    width: int = 0
    is_bigendian: int = 0
    step: int = 0


class _Reader:
    def __init__(self, message: bytes) -> None:
        if message[:2] not in _BYTE_ORDERS:
            raise ValueError(f"the message starts with {message[:2].hex()}, and is not plain CDR")
        self._bytes = memoryview(message)
        self._order = _BYTE_ORDERS[message[:2]]
        self._at = _PREFIX

    def take(self, count: int) -> memoryview:
        self._at += count
        if self._at > len(self._bytes):
            raise ValueError(f"the message is cut off after {len(self._bytes)} bytes")
        return self._bytes[self._at - count : self._at]

    def number(self, kind: str = "I") -> int:
        self._at += -self._at % 4
        return int(struct.unpack(self._order + kind, self.take(4))[0])

    def text(self) -> str:
        return str(self.take(self.number())[:-1], "utf-8", "replace")


def read_stamp(message: bytes) -> int:
    """Give the nanoseconds of any message that begins with a header."""
    reader = _Reader(message)
    return reader.number("i") * 1_000_000_000 + reader.number()


def read_image(message: bytes, compressed: bool) -> ImageFields:
    reader = _Reader(message)
    stamp = reader.number("i") * 1_000_000_000 + reader.number()
    frame_id = reader.text()
    if compressed:
        return ImageFields(stamp, frame_id, reader.text(), reader.take(reader.number()))
    height = reader.number()
    width = reader.number()
    encoding = reader.text()
    is_bigendian = reader.take(1)[0]
    step = reader.number()
    data = reader.take(reader.number())
    return ImageFields(stamp, frame_id, encoding, data, height, width, is_bigendian, step)
