"""From a frame to a patch, and from a patch to its features."""

from __future__ import annotations

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import (
    GREY,
    HOG_STRIDE,
    ORIENTATIONS,
    WHOLE_ROWS_FROM,
    Array,
    Warp,
)
from csrdcf_ros.kernels.portable.hog import hog


def _grey(planes: Array) -> Array:
    """Luminance, written so that three equal planes give exactly that grey."""
    if len(planes) == 1:
        return planes[0]
    blue, green, red = planes
    return green + 0.114 * (blue - green) + 0.299 * (red - green)


def _span(start: float, one: float, other: float, side: int) -> slice:
    """The pixels of one axis that a warp can read, given how far its two edges go along it."""
    first = int(min(max(start + min(one, 0) + min(other, 0) - 1, 0), side - 1))
    return slice(first, int(min(max(start + max(one, 0) + max(other, 0) + 3, first + 1), side)))


def sample(image: Array, warp: Warp, gain: float, offset: float, out: Array) -> None:
    x, x_step, y, y_step, x_skew, y_skew = warp
    _, rows, columns = out.shape
    xs = _span(x, x_step * columns, x_skew * rows, image.shape[1])
    if y_step >= WHOLE_ROWS_FROM and not (x_skew or y_skew):
        nearest = np.floor(y + 0.5 + y_step * np.arange(rows)).clip(0, len(image) - 1)
        crop = image[nearest.astype(int), xs]
        matrix = np.array([[x_step, 0, x - xs.start], [0, 1, 0]], float)
    else:
        ys = _span(y, y_step * rows, y_skew * columns, image.shape[0])
        crop = image[ys, xs]
        matrix = np.array([[x_step, x_skew, x - xs.start], [y_skew, y_step, y - ys.start]], float)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    with np.errstate(all="ignore"):
        if image.dtype != np.uint8:
            crop = crop.astype(np.float32)
        patch = cv2.warpAffine(crop, matrix, (columns, rows), None, flags, cv2.BORDER_REPLICATE)
        planes = np.array(cv2.split(patch))
        out[:] = _grey(planes.astype(np.float32)) if len(planes) > len(out) else planes
        if image.dtype != np.uint8 or gain != 1 or offset != 0:
            np.fmin(np.fmax(out * gain + offset, 0), 255, out=out)


def _halved(planes: Array) -> Array:
    """The mean of each 2x2 block."""
    count, height, width = planes.shape
    size = width // 2, count * height // 2
    stacked = cv2.resize(planes.reshape(-1, width), size, interpolation=cv2.INTER_AREA)
    return stacked.reshape(count, height // 2, width // 2)


def _quantise(blocks: Array, colours: Array) -> None:
    levels = (blocks * 0.125).astype(np.uint16)
    colours[:] = levels[0] << 10 | levels[len(levels) // 2] << 5 | levels[-1]


def quantise(patch: Array, colours: Array) -> None:
    _quantise(_halved(patch), colours)


def features(patch: Array, names: Array, window: Array, colours: Array, out: Array) -> bool:
    blocks = _halved(patch)
    _quantise(blocks, colours)
    out[..., :ORIENTATIONS] = hog(patch[:, None], window)[0]
    out[..., GREY] = (_grey(_halved(blocks)) / 255 - 0.5) * window
    out[..., GREY + 1] = 0
    named = cv2.resize(
        names.take(colours, axis=0), window.shape[::-1], interpolation=cv2.INTER_AREA
    )
    out[..., HOG_STRIDE:] = named * window[..., None]
    rows, columns = window.shape
    gradients = out[..., :ORIENTATIONS]
    return bool(gradients[rows // 2].any() or gradients[:, columns // 2].any())
