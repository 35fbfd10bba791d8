"""Decodes JPEG, PNG and their kin. The payload decides the format, and its header the limits."""

from __future__ import annotations

import functools
import io
import re
import warnings
from typing import Any

import cv2
import numpy as np
from PIL import Image

from csrdcf_ros.core.frame import MAX_PIXELS, Frame, ReducedFrame, check_size

MAX_COMPRESSED_BYTES = 256 << 20
_FORMATS = ("JPEG", "PNG", "TIFF", "BMP", "WEBP", "PPM")
_ORIENTATION = 0x112
_SIDEWAYS = (5, 6, 7, 8)
_REDUCED = {
    1: 0,
    2: cv2.IMREAD_REDUCED_GRAYSCALE_2,
    4: cv2.IMREAD_REDUCED_GRAYSCALE_4,
    8: cv2.IMREAD_REDUCED_GRAYSCALE_8,
}
_EMPTY_SCAN = b"\xff\xda\0\2"
_MAX_KEPT_BYTES = 1 << 17
# compressed_image_transport names the order that it converted to. For TIFF it converts nothing.
_RGB_LABEL = re.compile(r"compressed rgb|^\s*rgba?(8|16); tiff compressed\s*$", re.IGNORECASE)
_MIN_SIDE = 240  # of a reduced image, in which the camera's motion must still show


def check_compressed_size(size: int) -> None:
    if size > MAX_COMPRESSED_BYTES:
        raise ValueError(
            f"the compressed image of {size:,} bytes is past the limit of "
            f"{MAX_COMPRESSED_BYTES >> 20} MB"
        )


def _declared_size(payload: bytes) -> tuple[int, int]:
    """As OpenCV will decode it, which turns a photo by its EXIF orientation."""
    Image.init()
    formats = [name for name in _FORMATS if name in Image.OPEN]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(io.BytesIO(payload), formats=formats) as header:
                turned = "exif" in header.info and header.getexif().get(_ORIENTATION) in _SIDEWAYS
                return (header.height, header.width) if turned else header.size
    except Image.DecompressionBombError as error:
        raise ValueError(
            f"the compressed image declares a size past the limit of {MAX_PIXELS:,} pixels"
        ) from error
    except Exception as error:  # Pillow's readers raise many kinds on a damaged header
        raise ValueError(
            f"the {len(payload)} bytes are not an image in any of {', '.join(_FORMATS)}"
        ) from error


@functools.lru_cache(maxsize=4)
def _jpeg_size(header: bytes) -> tuple[int, int] | None:
    """From all that comes before the scan, which a camera repeats in every frame."""
    try:
        return _declared_size(header + _EMPTY_SCAN)
    except ValueError:
        return None


class Compressed:
    """An image that is checked, and decoded only when it is called.

    Making one is quick, and refuses what is no image, is cut off or declares too many pixels.
    Of a message's `format` only the order of the colours counts.
    """

    def __init__(self, data: Any, format: str = "") -> None:
        check_compressed_size(len(data))
        self.payload = payload = bytes(data)
        self._is_jpeg = payload.startswith(b"\xff\xd8")
        scan = _scan_start(payload) if self._is_jpeg else 0
        size = _jpeg_size(payload[:scan]) if 0 < scan < _MAX_KEPT_BYTES else None
        self.size = size or _declared_size(payload)
        check_size(*self.size)
        self._is_rgb = _RGB_LABEL.search(format) is not None
        # libjpeg pads a cut-off scan with grey and calls that a success.
        if self._is_jpeg and payload.rfind(b"\xff\xd9") < scan:
            raise ValueError("the JPEG data is truncated")

    def reduction(self, spacing: float) -> int:
        """How much smaller it can be decoded, if pixels so far apart are enough."""
        most = min(spacing, min(self.size) / _MIN_SIDE) if self._is_jpeg else 1
        return max(each for each in _REDUCED if each <= max(most, 1))

    def __call__(self, reduction: int = 1) -> Frame:
        try:
            flags = cv2.IMREAD_ANYDEPTH | cv2.IMREAD_ANYCOLOR | _REDUCED[reduction]
            pixels = cv2.imdecode(np.frombuffer(self.payload, np.uint8), flags)
        except cv2.error:
            pixels = None
        if pixels is None:
            raise ValueError("the compressed image is truncated or damaged")
        if pixels.ndim == 3 and self._is_rgb:
            pixels = np.ascontiguousarray(pixels[..., ::-1])
        return Frame(pixels) if reduction == 1 else ReducedFrame(pixels, reduction, self.size)


def decode_compressed(data: Any, format: str = "") -> Frame:
    return Compressed(data, format)()


def _scan_start(jpeg: bytes) -> int:
    """Where the pixel data begins; the segments before it may hold a whole thumbnail."""
    at = 2
    while at + 4 <= len(jpeg) and jpeg[at] == 0xFF and jpeg[at + 1] != 0xDA:
        at += 1 if jpeg[at + 1] == 0xFF else 2 + int.from_bytes(jpeg[at + 2 : at + 4], "big")
    return at
