"""Trims a loosely drawn box: how much of it is background, on each side."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.timebase import over
from csrdcf_ros.dcf.colour_names import hsv_bins
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import BINS, Array, buffer

_BOX, _RIM = 32, 8  # points along the box, and beyond each of its sides
_SIDE, _MAX_MARGIN = _BOX + 2 * _RIM, 10
_SLACK = 0.02  # a tight box has a little background too
_GLIDE = 0.2  # the rate at which the reported box follows


def _weights() -> Array:
    inner = np.pad(np.outer(np.hanning(_BOX), np.hanning(_BOX)), _RIM)
    rim = np.pad(np.zeros((_BOX, _BOX)), _RIM, constant_values=1)
    return np.array([inner / inner.sum(), rim / rim.sum()], np.float32)


_WEIGHTS = _weights()


def _margin(inward: list[float], middle: float) -> float:
    """How far into the box a side's likelihood stays at that of the surroundings."""
    outside = sum(inward[2 : _RIM - 1]) / (_RIM - 3)
    if middle - outside <= TUNING.min_margin_contrast:
        return 0.0
    edge, highest, points = TUNING.margin_edge * (middle - outside), 0.0, 0.0
    for each in inward[_RIM : _RIM + _MAX_MARGIN]:
        highest = max(highest, (each - outside) / edge)
        if highest >= 1:
            break
        points += 1 - highest
    return TUNING.margin_gain * max(points / _BOX - _SLACK, 0)


class Margins(NamedTuple):
    """In parts of the box."""

    top: float = 0.0
    bottom: float = 0.0
    left: float = 0.0
    right: float = 0.0

    def trim(self, pose: Pose) -> Pose:
        top, bottom, left, right = self
        if not any(self):
            return pose
        pose = pose.moved((left - right) / 2 * pose.width, (top - bottom) / 2 * pose.height)
        return pose.scaled(1 - left - right, 1 - top - bottom)

    def cells_within(self, grid: int, cells: tuple[float, float]) -> Array | None:
        """Of a grid around a box of so many cells: which no margin cuts off. None if none does."""
        if max(self) < _SLACK:
            return None
        (columns, rows), kept = cells, np.zeros((grid, grid), np.float32)
        top, bottom, left, right = (
            math.floor((grid + 1) / 2 - (0.5 - margin) * side) if margin > _SLACK else 0
            for margin, side in zip(self, (rows, rows, columns, columns), strict=True)
        )
        kept[top : grid - bottom, left : grid - right] = 1
        return kept


class _State(NamedTuple):
    shown: Margins = Margins()
    measured: Margins = Margins()
    measurements: int = 0
    last_time: float = -math.inf
    start: Pose | None = None  # where the box began, moved with the background; None once it left


class BoxRefinement:
    """The margins come from where the box's colours have been over many frames.

    On a still picture, a part of the target that has the background's colours looks just like a
    margin. So nothing is measured until the box has moved over the background.
    """

    def __init__(self, first: Pose) -> None:
        self.state = _State(start=first)
        self._patch, self._histograms = buffer(3, 2 * _SIDE, 2 * _SIDE), buffer(2, BINS)
        self._colours, self._map = np.zeros((_SIDE, _SIDE), np.uint16), buffer(_SIDE, _SIDE)

    def arrays(self) -> list[Array]:
        return [self._histograms, self._map]

    def learn(self, inputs: FrameInput, pose: Pose, is_idle: bool) -> None:
        """Take in a frame with good confidence. The measurements thin out as they add up."""
        shown, measured, count, last_time, start = self.state
        if start:
            start = inputs.scene.shift.warp_pose(start)
            start = start if start.distance(pose) < TUNING.refinement_travel else None
        interval = TUNING.refinement_interval * min(max(count / 5, 1), 3)
        if is_idle and not start and inputs.time - last_time >= interval:
            count, last_time = count + 1, inputs.time
            measured = self._measure(inputs, pose, max(1 / count, TUNING.refinement_rate))
        if shown != measured:
            rate, pairs = over(_GLIDE, inputs.periods), zip(shown, measured, strict=True)
            shown = Margins(*[old + rate * (new - old) for old, new in pairs])
        self.state = _State(shown, measured, count, last_time, start)

    def _measure(self, inputs: FrameInput, pose: Pose, rate: float) -> Margins:
        kernels = inputs.view.kernels
        inputs.view.fill(self._patch, pose.scaled(_SIDE / _BOX, _SIDE / _BOX))
        kernels.quantise(self._patch, self._colours)
        kernels.histograms(self._colours, hsv_bins(), _WEIGHTS, rate, self._histograms)
        inside, outside = self._histograms.take(hsv_bins().take(self._colours), axis=1)
        kernels.blend(self._map, inside / (inside + outside + 1e-9), rate)
        # A line belongs to the object if any quarter of it does.
        lines = np.sort([self._map[:, _RIM:-_RIM], self._map[_RIM:-_RIM].T])[..., -_BOX // 4 :]
        rows, columns = (lines.sum(axis=2) / (_BOX // 4)).tolist()
        core = rows[2 * _RIM : -2 * _RIM] + columns[2 * _RIM : -2 * _RIM]
        inward = rows, rows[::-1], columns, columns[::-1]
        return Margins(*(_margin(line, sum(core) / len(core)) for line in inward))
