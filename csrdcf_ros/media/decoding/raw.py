"""Reads the bytes of a `sensor_msgs/Image` as a frame, without copying or converting them."""

from __future__ import annotations

import re
from typing import Any, Protocol

import numpy as np

from csrdcf_ros.core.frame import Frame, PlanarFrame, Plane, check_size
from csrdcf_ros.kernels.interface import Array


class RawImage(Protocol):
    """The fields of `sensor_msgs/Image`, from rclpy or from a bag."""

    width: int
    height: int
    step: int
    encoding: str
    is_bigendian: int
    data: Any


class UnknownEncodingError(ValueError):
    """The bytes may be sound, but we do not know how to read them."""


_DEPTHS = {"8u": "u1", "8s": "i1", "16u": "u2", "16s": "i2", "32s": "i4", "32f": "f4", "64f": "f8"}
_LUMA_AT = {"yuv422": 1, "uyvy": 1, "yuv422_yuy2": 0, "yuyv": 0, "yuy2": 0}
# For each: the pixels along the side of a chroma block, and the place of U in a pair.
_SEMI_PLANAR = {"nv12": (2, 0), "nv21": (2, 1), "nv24": (1, 0)}
_COLOUR = re.compile(r"(mono|rgba?|bgra?)(8|16)")
_GENERIC = re.compile(rf"({'|'.join(_DEPTHS)})(?:c([134]))?")
_BAYER = re.compile(r"bayer_(rggb|bggr|gbrg|grbg)(8|16)")

# BT.601 in video range, as OpenCV and so cv_bridge read it: rows blue, green, red over Y, U, V.
_FROM_YUV = np.array([[1.164, 2.018, 0], [1.164, -0.391, -0.813], [1.164, 0, 1.596]])
_YUV_MIX = np.c_[_FROM_YUV, -_FROM_YUV @ (16, 128, 128)].astype(np.float32)


def is_known(encoding: str) -> bool:
    name = encoding.strip().lower()
    patterns = (_COLOUR, _GENERIC, _BAYER)
    return name in _LUMA_AT or name in _SEMI_PLANAR or any(p.fullmatch(name) for p in patterns)


def _view(
    image: RawImage, kind: str, shape: tuple[int, int, int], step: int, start: int = 0
) -> Array:
    """(rows, columns, channels) of the data, with `step` bytes from row to row."""
    dtype = np.dtype((">" if image.is_bigendian else "<") + kind)
    rows, columns, channels = shape
    row_bytes = columns * channels * dtype.itemsize
    if step < row_bytes:
        raise ValueError(
            f"step is {step} bytes, but a row of this {image.width}x{image.height} image "
            f"needs {row_bytes}; is the encoding {image.encoding[:40]!r} right?"
        )
    needed = start + (rows - 1) * step + row_bytes
    if len(image.data) < needed:
        raise ValueError(
            f"the data is truncated: {len(image.data)} bytes, "
            f"but this {image.width}x{image.height} image needs {needed}"
        )
    strides = (step, channels * dtype.itemsize, dtype.itemsize)
    return np.ndarray(shape, dtype, image.data, start, strides)


def bayer_frame(mosaic: Array, pattern: str) -> Frame:
    """Each colour is a plane of its own at half the size, which bilinear sampling demosaics."""
    if min(mosaic.shape) < 2:
        raise ValueError("a Bayer image needs at least 2x2 pixels")
    planes = [Plane(mosaic[y::2, x::2], x, y, 2, 2) for y in (0, 1) for x in (0, 1)]
    mix = [[(site == colour) / pattern.count(colour) for site in pattern + "-"] for colour in "bgr"]
    return PlanarFrame(mosaic, planes, np.array(mix, np.float32))


def _yuv_frame(luma: Array, u: Array, v: Array, x_step: int, y_step: int) -> Frame:
    chroma = [Plane(plane, (x_step - 1) / 2, (y_step - 1) / 2, x_step, y_step) for plane in (u, v)]
    return PlanarFrame(luma, [Plane(luma), *chroma], _YUV_MIX)


def decode_raw(image: RawImage, override: str = "") -> Frame:
    """Wrap an image message. `override` replaces the encoding that the message claims."""
    width = int(image.width)
    height = int(image.height)
    step = int(image.step)
    check_size(width, height)
    name = (override or image.encoding).strip().lower()
    if match := _COLOUR.fullmatch(name):
        order = match[1]
        channels = 1 if order == "mono" else len(order)
        pixels = _view(image, _DEPTHS[match[2] + "u"], (height, width, channels), step)
        return Frame(pixels[..., 2::-1] if order.startswith("rgb") else pixels)
    if match := _GENERIC.fullmatch(name):
        return Frame(_view(image, _DEPTHS[match[1]], (height, width, int(match[2] or 1)), step))
    if match := _BAYER.fullmatch(name):
        mosaic = _view(image, _DEPTHS[match[2] + "u"], (height, width, 1), step)
        return bayer_frame(mosaic[..., 0], match[1])
    if name in _LUMA_AT:
        if width < 2:
            raise ValueError(f"a {name} image needs at least 2 columns")
        pairs = _view(image, "u1", (height, width, 2), step)
        at = _LUMA_AT[name]
        return _yuv_frame(pairs[..., at], pairs[:, 0::2, 1 - at], pairs[:, 1::2, 1 - at], 2, 1)
    if name in _SEMI_PLANAR:
        block, at = _SEMI_PLANAR[name]
        # Some drivers give a step that is the whole size over the height, chroma included.
        if len(image.data) == step * height and step * block**2 == width * (block**2 + 2):
            step = width
        luma = _view(image, "u1", (height, width, 1), step)[..., 0]
        shape = (-(-height // block), -(-width // block), 2)
        pairs = _view(image, "u1", shape, max(step * 2 // block, 2 * shape[1]), step * height)
        return _yuv_frame(luma, pairs[..., at], pairs[..., 1 - at], block, block)
    raise UnknownEncodingError(
        f"unknown encoding {(override or image.encoding)[:40]!r}; expected one of rgb, bgr, rgba, "
        "bgra, mono, bayer, yuv422, nv12, nv21, nv24 or a type such as 16UC1"
    )
