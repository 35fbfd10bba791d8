"""Decodes JPEG, PNG and their kin. The payload decides the format, and its header the limits."""

from __future__ import annotations

import io
import warnings
from typing import Any

import cv2
import numpy as np
from PIL import Image

from csrdcf_ros.core.frame import MAX_PIXELS, Frame, check_size

MAX_COMPRESSED_BYTES = 256 << 20
_FORMATS = ("JPEG", "PNG", "TIFF", "BMP", "WEBP", "PPM")


def check_compressed_size(size: int) -> None:
    if size > MAX_COMPRESSED_BYTES:
        raise ValueError(
            f"the compressed image of {size:,} bytes is past the limit of "
            f"{MAX_COMPRESSED_BYTES >> 20} MB"
        )


def _declared_size(payload: bytes) -> tuple[int, int]:
    Image.init()
    formats = [name for name in _FORMATS if name in Image.OPEN]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(io.BytesIO(payload), formats=formats) as header:
                return header.size
    except Image.DecompressionBombError as error:
        raise ValueError(
            f"the compressed image declares a size past the limit of {MAX_PIXELS:,} pixels"
        ) from error
    except Exception as error:  # Pillow's readers raise many kinds on a damaged header
        raise ValueError(
            f"the {len(payload)} bytes are not an image in any of {', '.join(_FORMATS)}"
        ) from error


def check_compressed(data: Any) -> bytes:
    """Refuse a buffer that is no image, is cut off or declares too many pixels. This is quick."""
    check_compressed_size(len(data))
    payload = bytes(data)
    check_size(*_declared_size(payload))
    # libjpeg pads a cut-off scan with grey and calls that a success.
    if payload.startswith(b"\xff\xd8") and payload.rfind(b"\xff\xd9") < _scan_start(payload):
        raise ValueError("the JPEG data is truncated")
    return payload


def decode_compressed(data: Any, format: str = "") -> Frame:
    """Of a message's `format` only the order of the colours counts."""
    payload = check_compressed(data)
    try:
        flags = cv2.IMREAD_ANYDEPTH | cv2.IMREAD_ANYCOLOR
        pixels = cv2.imdecode(np.frombuffer(payload, np.uint8), flags)
    except cv2.error:
        pixels = None
    if pixels is None:
        raise ValueError("the compressed image is truncated or damaged")
    if pixels.ndim == 3 and "compressed rgb" in format.lower():
        pixels = np.ascontiguousarray(pixels[..., ::-1])
    return Frame(pixels)


def _scan_start(jpeg: bytes) -> int:
    """Where the pixel data begins; the segments before it may hold a whole thumbnail."""
    at = 2
    while at + 4 <= len(jpeg) and jpeg[at] == 0xFF and jpeg[at + 1] != 0xDA:
        at += 1 if jpeg[at + 1] == 0xFF else 2 + int.from_bytes(jpeg[at + 2 : at + 4], "big")
    return at
