"""Finds the JPEGs in a stream of bytes by their own markers.

Small camera boards get the multipart framing wrong in many ways: a boundary that differs from the
declared one, no length or a wrong one, bare line feeds. So the framing is ignored.

FFmpeg's `mjpeg` parser holds each picture back until the next one begins. Every picture would be a
frame late, and after a stall an old one would pass for new.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

MAX_JPEG_BYTES = 64 << 20
START = b"\xff\xd8\xff"
_START = 0xD8
_END = 0xD9
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd7\xff]")  # not stuffing, a restart or padding


def split_jpegs(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A JPEG that the next one cuts off is left out."""
    data = bytearray()
    at = 0  # above 0, `data` begins with a JPEG that is read so far
    for chunk in chunks:
        data += chunk
        while True:
            if not at:
                start = data.find(START)
                del data[: start if start >= 0 else -len(START)]
                if start < 0:
                    break
                at = 2
            if not (marker := _MARKER.search(data, at)):
                at = max(at, len(data) - 1)
                break
            kind = data[marker.end() - 1]
            after = marker.end()
            if kind == _END:
                yield bytes(data[:after])
                del data[:after]
                at = 0
            elif kind == _START:
                del data[: marker.start()]
                at = 2
            elif after + 2 <= len(data):  # a segment, which may hold a whole thumbnail
                at = after + int.from_bytes(data[after : after + 2], "big")
            else:
                break
        if len(data) > MAX_JPEG_BYTES:
            raise ValueError(f"a picture is past the limit of {MAX_JPEG_BYTES >> 20} MB")
