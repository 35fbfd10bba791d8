"""Trims a loosely drawn box: how much of it is background, on each side."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.timebase import blend, over
from csrdcf_ros.dcf.colour_names import hsv_bins
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import BINS, Array, buffer
from csrdcf_ros.scene.remap import Remap

_BOX = 32  # points along each side of the box
_RIM = 8  # further points beyond each side
_SIDE = _BOX + 2 * _RIM
_MAX_MARGIN = 10  # points


def _weights() -> Array:
    """Give each point's weight in the histograms of the box and of its rim."""
    inner = np.pad(np.outer(np.hanning(_BOX), np.hanning(_BOX)), _RIM)
    rim = np.pad(np.zeros((_BOX, _BOX)), _RIM, constant_values=1)
    return np.array([inner / inner.sum(), rim / rim.sum()], np.float32)


_WEIGHTS = _weights()


def _margin(inward: list[float], middle: float) -> float:
    """Give the part of the box over which a side's likelihood stays at that of the surroundings.

    Args:
        inward: the likelihood of each line, from the outside in.
        middle: that of the middle of the box.
    """
    outside = sum(inward[2 : _RIM - 1]) / (_RIM - 3)
    if middle - outside <= TUNING.min_margin_contrast:
        return 0.0
    edge = TUNING.margin_edge * (middle - outside)
    highest = 0.0
    points = 0.0
    for each in inward[_RIM : _RIM + _MAX_MARGIN]:
        highest = max(highest, (each - outside) / edge)
        if highest >= 1:
            break
        points += 1 - highest
    return TUNING.margin_gain * max(points / _BOX - TUNING.margin_slack, 0)


def _cut_cells(grid: int, margin: float, side: float) -> int:
    """Give how many cells from a grid's edge a margin cuts off, for a box of so many cells."""
    if margin <= TUNING.margin_slack:
        return 0
    return math.floor((grid + 1) / 2 - (0.5 - margin) * side)


@functools.lru_cache(maxsize=64)
def _kept_cells(grid: int, top: int, bottom: int, left: int, right: int) -> Array:
    kept = np.zeros((grid, grid), np.float32)
    kept[top : grid - bottom, left : grid - right] = 1
    kept.flags.writeable = False
    return kept


class Margins(NamedTuple):
    """In parts of the box."""

    top: float = 0.0
    bottom: float = 0.0
    left: float = 0.0
    right: float = 0.0

    def trim(self, pose: Pose) -> Pose:
        if not any(self):
            return pose
        top, bottom, left, right = self
        pose = pose.moved((left - right) / 2 * pose.width, (top - bottom) / 2 * pose.height)
        return pose.scaled(1 - left - right, 1 - top - bottom)

    def toward(self, other: Margins, rate: float) -> Margins:
        return Margins(*blend(self, other, rate))

    def cells_within(self, grid: int, cells: tuple[float, float]) -> Array | None:
        """Give the cells of a grid around a box that no margin cuts off, or None if none does."""
        if max(self) < TUNING.margin_slack:
            return None
        columns, rows = cells
        return _kept_cells(
            grid,
            _cut_cells(grid, self.top, rows),
            _cut_cells(grid, self.bottom, rows),
            _cut_cells(grid, self.left, columns),
            _cut_cells(grid, self.right, columns),
        )


class _State(NamedTuple):
    shown: Margins = Margins()  # they glide toward the measured ones
    measured: Margins = Margins()
    measurements: int = 0
    due: float = -math.inf  # the time of the next measurement
    start: Pose | None = None  # where the box began, moved with the background; None once it left


class BoxRefinement:
    """The margins come from where the box's colours have been over many frames.

    On a still picture, a part of the target that has the background's colours looks just like a
    margin. So nothing is measured until the box has moved over the background.
    """

    def __init__(self, first: Pose) -> None:
        self.state = _State(start=first)
        self._patch = buffer(3, 2 * _SIDE, 2 * _SIDE)
        self._colours = np.zeros((_SIDE, _SIDE), np.uint16)
        self._histograms = buffer(2, BINS)
        self._likelihood = buffer(_SIDE, _SIDE)

    def arrays(self) -> list[Array]:
        return [self._histograms, self._likelihood]

    def turn(self, remap: Remap) -> None:
        """Start again if the picture was mirrored or turned, since the margins have other sides."""
        if remap.is_turned:
            self.state = _State()

    def learn(self, inputs: FrameInput, pose: Pose, is_idle: bool) -> None:
        """Take in a frame with good confidence. The measurements thin out as they add up."""
        shown, measured, count, due, start = self.state
        if start:
            start = inputs.scene.shift.warp_pose(start)
            if start.distance(pose) >= TUNING.refinement_travel:
                start = None
        if is_idle and not start and inputs.time >= due:
            count += 1
            due = inputs.time + TUNING.refinement_interval * min(max(count / 5, 1), 3)
            measured = self._measure(inputs, pose, max(1 / count, TUNING.refinement_rate))
        if shown != measured:
            shown = shown.toward(measured, over(TUNING.margin_rate, inputs.periods))
        self.state = _State(shown, measured, count, due, start)

    def _measure(self, inputs: FrameInput, pose: Pose, rate: float) -> Margins:
        kernels = inputs.view.kernels
        inputs.view.fill(self._patch, pose.scaled(_SIDE / _BOX, _SIDE / _BOX))
        kernels.quantise(self._patch, self._colours)
        kernels.histograms(self._colours, hsv_bins(), _WEIGHTS, rate, self._histograms)
        inside, outside = self._histograms.take(hsv_bins().take(self._colours), axis=1)
        likelihood = self._likelihood
        kernels.blend(likelihood, inside / (inside + outside + 1e-9), rate)
        # A line belongs to the object if any quarter of it does.
        quarter = _BOX // 4
        lines = np.sort([likelihood[:, _RIM:-_RIM], likelihood[_RIM:-_RIM].T])[..., -quarter:]
        rows, columns = (lines.sum(axis=2) / quarter).tolist()
        core = rows[2 * _RIM : -2 * _RIM] + columns[2 * _RIM : -2 * _RIM]
        middle = sum(core) / len(core)
        return Margins(
            top=_margin(rows, middle),
            bottom=_margin(rows[::-1], middle),
            left=_margin(columns, middle),
            right=_margin(columns[::-1], middle),
        )
