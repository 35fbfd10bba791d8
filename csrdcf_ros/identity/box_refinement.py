"""How much of a loosely drawn box is background, on each side."""

from __future__ import annotations

import math

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.timebase import over
from csrdcf_ros.dcf.colour_names import hsv_bins
from csrdcf_ros.kernels.interface import BINS, Array, buffer

_BOX, _RIM = 32, 8  # points along the box, and beyond each of its sides
_SIDE, _DEEPEST = _BOX + 2 * _RIM, 10
_PAUSE = 5  # frames between two looks, or as many as there were looks, up to three times this
_COLOUR_RATE, _MAP_RATE, _GLIDE = 0.3, 0.25, 0.2
_MIN_CONTRAST = 0.2
_EDGE = 0.45  # of the way from the surroundings' likelihood to the middle's
_SLACK, _GAIN = 0.02, 0.7  # a tight box has a little background too, and the edge is a guess


def _weights() -> Array:
    inner = np.pad(np.outer(np.hanning(_BOX), np.hanning(_BOX)), _RIM)
    rim = np.pad(np.zeros((_BOX, _BOX)), _RIM, constant_values=1)
    return np.array([inner / inner.sum(), rim / rim.sum()], np.float32)


_WEIGHTS = _weights()


def _depth(inward: list[float], middle: float) -> float:
    """How far into the box a side's likelihood stays at that of the surroundings."""
    outside = sum(inward[2 : _RIM - 1]) / (_RIM - 3)
    if middle - outside <= _MIN_CONTRAST:
        return 0.0
    edge, highest, depth = _EDGE * (middle - outside), 0.0, 0.0
    for each in inward[_RIM : _RIM + _DEEPEST]:
        highest = max(highest, (each - outside) / edge)
        if highest >= 1:
            break
        depth += 1 - highest
    return depth / _BOX


class BoxRefinement:
    """They come from where the box's colours have been over many frames, and start at nothing."""

    def __init__(self) -> None:
        self._patch, self._histograms = buffer(3, 2 * _SIDE, 2 * _SIDE), buffer(2, BINS)
        self._colours, self._map = np.zeros((_SIDE, _SIDE), np.uint16), buffer(_SIDE, _SIDE)
        self._looks, self._waited = 0, float(_PAUSE)
        self._found = self._shown = [0.0] * 4  # top, bottom, left and right, in parts of the box

    def learn(self, view: View, pose: Pose, frames: float, may_look: bool) -> None:
        self._waited += frames
        if may_look and self._waited >= min(max(self._looks, _PAUSE), 3 * _PAUSE):
            self._looks, self._waited = self._looks + 1, 0.0
            self._look(view, pose)
            self._found = self._measure()
        if self._shown != self._found:
            rate, pairs = over(_GLIDE, frames), zip(self._shown, self._found, strict=True)
            self._shown = [old + rate * (new - old) for old, new in pairs]

    def tightened(self, pose: Pose) -> Pose:
        if not any(self._shown):
            return pose
        top, bottom, left, right = self._shown
        pose = pose.moved((left - right) / 2 * pose.width, (top - bottom) / 2 * pose.height)
        return pose.scaled(1 - left - right, 1 - top - bottom)

    def within(self, grid: int, cells: tuple[float, float]) -> Array | None:
        """Of a grid around a box of so many cells: which no margin cuts off. None if none does."""
        if max(self._shown) < _SLACK:
            return None
        (columns, rows), kept = cells, np.zeros((grid, grid), np.float32)
        top, bottom, left, right = (
            math.floor((grid + 1) / 2 - (0.5 - margin) * side) if margin > _SLACK else 0
            for margin, side in zip(self._shown, (rows, rows, columns, columns), strict=True)
        )
        kept[top : grid - bottom, left : grid - right] = 1
        return kept

    def _look(self, view: View, pose: Pose) -> None:
        kernels, first = view.kernels, 1 / self._looks
        view.fill(self._patch, pose.scaled(_SIDE / _BOX, _SIDE / _BOX))
        kernels.quantise(self._patch, self._colours)
        rate = max(first, _COLOUR_RATE)
        kernels.histograms(self._colours, hsv_bins(), _WEIGHTS, rate, self._histograms)
        inside, outside = self._histograms.take(hsv_bins().take(self._colours), axis=1)
        kernels.blend(self._map, inside / (inside + outside + 1e-9), max(first, _MAP_RATE))

    def _measure(self) -> list[float]:
        # A line belongs to the object if any quarter of it does.
        lines = np.sort([self._map[:, _RIM:-_RIM], self._map[_RIM:-_RIM].T])[..., -_BOX // 4 :]
        rows, columns = (lines.sum(axis=2) / (_BOX // 4)).tolist()
        inward = rows, rows[::-1], columns, columns[::-1]
        core = rows[2 * _RIM : -2 * _RIM] + columns[2 * _RIM : -2 * _RIM]
        middle = sum(core) / len(core)
        return [_GAIN * max(_depth(line, middle) - _SLACK, 0) for line in inward]
