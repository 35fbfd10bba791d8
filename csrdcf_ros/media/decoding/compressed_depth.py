"""Decodes image_transport's `compressedDepth`: twelve bytes of settings, and a 16-bit PNG."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.decoding.compressed import decode_compressed

_HEADER = struct.Struct("<iff")  # a kind, and the two constants of inverse depth


def decode_compressed_depth(data: Any, format: str) -> Array:
    """Millimetres as 16-bit integers, or metres as floats, whichever the camera gave."""
    if "rvl" in format.lower():
        raise ValueError("the compressedDepth is in RVL; set its publisher's format to png")
    payload = memoryview(data)
    bare = payload[:4] == b"\x89PNG"
    pixels = decode_compressed(payload if bare else payload[_HEADER.size :]).pixels
    if pixels.ndim != 2 or pixels.dtype != np.uint16:
        raise ValueError("the compressedDepth holds no 16-bit grey PNG")
    if bare or not format.strip().upper().startswith("32F"):
        return pixels
    _, scale, offset = _HEADER.unpack_from(payload)
    with np.errstate(all="ignore"):
        return np.where(pixels > 0, scale / (pixels.astype(np.float32) - offset), np.nan)
