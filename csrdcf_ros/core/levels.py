"""Brings 16-bit and float pixels to the range 0 to 255, steadily from frame to frame."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.kernels.interface import Array

_FULL_SCALES = (1.0, 255.0, 1023.0, 4095.0, 16383.0, 65535.0)
_LEAST_USE = 0.25  # a picture in less of the range than this is stretched
_GLIDE = 0.1


def _used_range(pixels: Array) -> tuple[float, float] | None:
    """The range of a sparse grid of pixels, less a few dead or hot ones."""
    values = pixels[:: len(pixels) // 24 + 1, :: pixels.shape[1] // 24 + 1].astype(np.float64)
    values = np.sort(values[np.abs(values) < 1e30])
    spare = len(values) // 200
    return (float(values[spare]), float(values[-1 - spare])) if len(values) else None


def _range_for(low: float, high: float) -> tuple[float, float]:
    """A usual full scale if the picture fills it, which keeps its colours; else its own range."""
    for full in _FULL_SCALES:
        if low >= 0 and high <= full and high - low >= _LEAST_USE * full:
            return 0.0, full
    margin = 0.1 * (high - low)
    return low - margin, high + margin


class Levels:
    """The range of values that is shown as black to white."""

    def __init__(self) -> None:
        self._range: tuple[float, float] | None = None

    def follow(self, frame: Frame, target: Box | None = None) -> tuple[float, float]:
        """Give this frame's gain and offset. A small hot `target` counts however small it is."""
        if frame.pixels.dtype == np.uint8:
            return 1.0, 0.0
        views = [frame.pixels]
        if target is not None:
            x, y, width, height = map(
                int, target.intersection(Box(0, 0, frame.width, frame.height))
            )
            if width and height:
                views.append(frame.pixels[y : y + height, x : x + width])
        ends = [end for view in views for end in _used_range(view) or ()]
        if ends and max(ends) - min(ends) > 1e-20:
            self._range = self._toward(min(ends), max(ends))
        black, white = self._range or (0.0, 65535.0)
        gain = 255 / (white - black)
        return gain, -black * gain

    def _toward(self, low: float, high: float) -> tuple[float, float]:
        wanted = _range_for(low, high)
        if self._range is None:
            return wanted
        black, white = self._range
        shown = min(high, white) - max(low, black)
        if shown < 0.1 * max(high - low, white - black):  # another encoding, or a recalibration
            return wanted
        if black <= low and high <= white and shown >= _LEAST_USE * (white - black):
            return self._range
        return black + _GLIDE * (wanted[0] - black), white + _GLIDE * (wanted[1] - white)
