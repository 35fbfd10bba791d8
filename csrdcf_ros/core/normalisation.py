"""Brings 16-bit and float pixels to the range 0 to 255, steadily from frame to frame."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.settings import setting
from csrdcf_ros.kernels.interface import Array

_FULL_SCALES = (1.0, 255.0, 1023.0, 4095.0, 16383.0, 65535.0)
_MIN_USE = 0.25  # a picture in less of the range than this is stretched
_GLIDE = 0.1
_GRID = 24  # samples along each side
_BULK = 0.7  # the share of the samples that are taken for the scene; outliers may be the rest
_MAX_SPREADS = 8.0  # how far beyond that bulk a value may lie, in units of the bulk's range
_MIN_REACH = 2000  # the same in counts: 20 K in radiometric video, so a person is no outlier


class FixedRange(Protocol):
    @property
    def black_level(self) -> float: ...

    @property
    def white_level(self) -> float: ...


def black_level() -> float:
    """The setting, for each class of settings that scales pixels."""
    return setting(0.0, "The 16-bit or float value that is shown as black.", (-1e9, 1e9))


def white_level() -> float:
    text = "The value that is shown as white. If both are 0, they follow the picture."
    return setting(0.0, text, (-1e9, 1e9))


def check_levels(settings: FixedRange) -> None:
    black = settings.black_level
    white = settings.white_level
    if (black or white) and white - black < 1e-9:
        raise ValueError(f"white_level is {white:g}; expected more than black_level, {black:g}")


def _samples(pixels: Array) -> Array:
    """A sorted, sparse grid of the finite values. It leaves out the rim, where telemetry is."""
    down, across = (side // _GRID + 1 for side in pixels.shape[:2])
    values = pixels[down // 2 :: down, across // 2 :: across].astype(np.float64)
    return np.sort(values[np.abs(values) < 1e30])


def _used_range(pixels: Array, target: Array | None) -> tuple[float, float] | None:
    """The range of the scene and the target, without hot objects, dead pixels and telemetry."""
    values = _samples(pixels)
    own = np.empty(0) if target is None else _samples(target)
    if not len(values):
        return None
    count = max(round(_BULK * len(values)), 1)
    start = int((values[count - 1 :] - values[: len(values) - count + 1]).argmin())
    low = values[start]
    high = values[start + count - 1]
    if len(own):
        low = min(low, own[len(own) // 4])
        high = max(high, own[3 * len(own) // 4])
    reach = max(_MAX_SPREADS * (high - low), _MIN_REACH * (pixels.dtype.kind != "f")) or np.inf
    ends = []
    for each in (values, own):
        kept = each[each.searchsorted(low - reach) : each.searchsorted(high + reach, "right")]
        if len(kept):
            spare = len(kept) // 200
            ends += [float(kept[spare]), float(kept[-1 - spare])]
    if max(ends) - min(ends) > 1e-20:
        return min(ends), max(ends)
    return float(values[0]), float(values[-1])  # on a flat ground, the outliers are the picture


def _range_for(low: float, high: float) -> tuple[float, float]:
    """A usual full scale if the picture fills it, which keeps its colours; else its own range."""
    for full in _FULL_SCALES:
        if low >= 0 and high <= full and high - low >= _MIN_USE * full:
            return 0.0, full
    margin = 0.1 * (high - low)
    return low - margin, high + margin


class Normalisation:
    """The range of values that is shown as black to white.

    Attributes:
        levels: its two ends, once they are known.
    """

    def __init__(self, settings: FixedRange | None = None) -> None:
        self.levels: tuple[float, float] | None = None
        if settings and (settings.black_level or settings.white_level):
            self.levels = settings.black_level, settings.white_level
        self._is_fixed = self.levels is not None

    def follow(self, frame: Frame, target: Box | None = None) -> tuple[float, float]:
        """Give this frame's gain and offset. A small hot `target` counts however small it is."""
        if frame.pixels.dtype == np.uint8:
            return 1.0, 0.0
        if not self._is_fixed:
            image = Box(0, 0, frame.width, frame.height)
            x, y, width, height = map(int, target.intersection(image)) if target else (0,) * 4
            own = frame.pixels[y : y + height, x : x + width] if width and height else None
            used = _used_range(frame.pixels, own)
            if used and used[1] - used[0] > 1e-20:
                self.levels = self._toward(*used)
        black, white = self.levels or (0.0, 65535.0)
        gain = 255 / (white - black)
        return gain, -black * gain

    def _toward(self, low: float, high: float) -> tuple[float, float]:
        wanted = _range_for(low, high)
        if self.levels is None:
            return wanted
        black, white = self.levels
        shown = min(high, white) - max(low, black)
        if shown < 0.1 * max(high - low, white - black):  # another encoding, or a recalibration
            return wanted
        if black <= low and high <= white and shown >= _MIN_USE * (white - black):
            return self.levels
        return black + _GLIDE * (wanted[0] - black), white + _GLIDE * (wanted[1] - white)
