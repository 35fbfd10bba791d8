"""Correlation responses and their peaks."""

from __future__ import annotations

import cv2
import numpy as np
from scipy import fft

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.kernels.portable.filters import as_complex

_NEIGHBOURS = np.ones((3, 3), np.uint8)


def correlate(spectrum: Array, filter: Array, weights: Array, out: Array) -> None:
    product = np.einsum("vuc,vuc->vu", as_complex(spectrum), as_complex(filter).conj() * weights)
    out[:] = fft.fftshift(fft.irfft2(product))


def _suppressed(maps: Array) -> Array:
    """Zero all but the positive local maxima, wrapping around as a circular response does."""
    wrapped = cv2.copyMakeBorder(maps, 1, 1, 1, 1, cv2.BORDER_WRAP)
    return maps * (maps >= np.maximum(cv2.dilate(wrapped, _NEIGHBOURS)[1:-1, 1:-1], 0))


def channel_peaks(
    spectrum: Array, filter: Array, weights: Array, floor: float, out: Array
) -> tuple[float, ...]:
    maps = fft.irfft2(as_complex(spectrum) * as_complex(filter).conj(), axes=(0, 1))
    heights = np.ascontiguousarray(_suppressed(maps).reshape(-1, maps.shape[2]).T)
    for rank in range(2):
        highest = np.arange(len(heights)), heights.argmax(axis=1)
        out[rank] = heights[highest]
        heights[highest] = 0
    margins = 1 - (out[1] + 1e-12) / (out[0] + 1e-12)
    out[1] = np.maximum(margins, floor)
    return float(margins.dot(weights)), float(out[1].dot(weights))


def _vertex(before: float, middle: float, after: float) -> tuple[float, float]:
    """The offset of the parabola's vertex, and its rise over the middle."""
    bend = float(2 * middle - before - after)
    slope = float(after - before) / 2
    return (slope / bend, slope * slope / bend / 2) if bend > 1e-12 else (0.0, 0.0)


def peaks(response: Array) -> tuple[float, ...]:
    grid = len(response)
    heights = _suppressed(response)
    found: list[float] = []
    for _ in range(2):
        y, x = divmod(int(heights.argmax()), grid)
        height = float(heights[y, x])
        heights[y, x] = 0
        if height <= 0:
            found += [0.0, 0.0, 0.0]
            continue
        dx, x_rise = _vertex(response[y, x - 1], height, response[y, (x + 1) % grid])
        dy, y_rise = _vertex(response[y - 1, x], height, response[(y + 1) % grid, x])
        found += [x + dx - grid // 2, y + dy - grid // 2, height + x_rise + y_rise]
    return tuple(found)


def centre_peak(spectrum: Array, filter: Array, weights: Array) -> tuple[float, ...]:
    response = np.empty((len(spectrum),) * 2, np.float32)
    correlate(spectrum, filter, weights, response)
    mean, deviation = (each.item() for each in cv2.meanStdDev(response))
    middle = response[(slice(len(response) // 2 - 1, len(response) // 2 + 2),) * 2]
    height = float(middle.max())
    middle[:] = 0
    return (height, *peaks(response)[:3], mean, deviation)
