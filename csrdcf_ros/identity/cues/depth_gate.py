"""The range of depths that the target is in, and what lies before and behind it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.kernels.interface import Array, Kernels

_POINTS, _CORE = 10, 0.8  # along the side of the grid that is read, and its part of the box
_RIM = 2  # further points on each side, where an occluder shows before it squeezes the box
_THICKNESS = 0.12  # to each side. This and the next are logarithms of depth.
_ROAMING, _BLIND = 0.01, 0.025  # in a frame without a reading, and in one without depth
_BLOCKED = 0.1  # the part of that which is left while something nearer is known to be there
_MIN_KNOWN, _MIN_CONTRAST = 0.4, 0.25
_FEW_HOLES = 0.6  # of the usual share of known points
_HIDDEN, _OBJECTION = (0.5, 0.9), 9.0  # parts of the layer that are missing, and the log odds
_COVERED = 0.12
_RESCALED = 0.4  # a change of the whole image that no motion explains
_USUAL_RATE = 0.05


class Reading(NamedTuple):
    """The shares are of the points that have a depth."""

    known: float
    own: float
    nearer: float
    metres: float  # the middle one of those in the layer


class DepthGate:
    """It says nothing until the target stands out in depth, and nothing where depth has holes."""

    def __init__(self, kernels: Kernels) -> None:
        self._kernels = kernels
        self._depth: Depth | None = None
        self._metres = self._scene = math.nan
        self._reach, self._blocked = _THICKNESS, False
        self._known = self._own = self._nearer = 0.0  # as is usual
        self._last: tuple[Pose, Reading | None] | None = None

    def begin(self, inputs: FrameInput) -> None:
        self._depth, self._last = inputs.depth, None
        roaming = _BLIND if inputs.depth is None else _ROAMING
        self._reach += roaming * inputs.frames * (_BLOCKED if self._blocked else 1)
        if inputs.depth is not None:
            width, height = inputs.view.frame.width, inputs.view.frame.height
            area = Pose(width / 2, height / 2, width, height)
            whole = inputs.depth.over(self._kernels, area, _POINTS)
            scene = math.log(self._kernels.depth_counts(whole, 0, 0, math.inf)[-1])
            if abs(scene - self._scene) > _RESCALED and not self._blocked:
                self._metres = math.nan
            self._scene = scene
        if self._reach > 1:
            self._metres = math.nan

    def _bounds(self) -> tuple[float, float]:
        return self._metres * math.exp(-self._reach), self._metres * math.exp(self._reach)

    def _read(self, pose: Pose) -> Reading | None:
        if self._depth is None or math.isnan(self._metres):
            return None
        if self._last is None or self._last[0] != pose:
            self._last = pose, self._measure(self._depth, pose)
        return self._last[1]

    def _measure(self, depth: Depth, pose: Pose) -> Reading | None:
        side = _POINTS + 2 * _RIM
        extent = _CORE * side / _POINTS
        whole = depth.over(self._kernels, pose.scaled(extent, extent), side)
        known, nearer, core, own, metres = self._kernels.depth_counts(whole, _RIM, *self._bounds())
        if core <= _FEW_HOLES * self._known * _POINTS**2:
            return None
        return Reading(core / _POINTS**2, own / core, nearer / known, metres)

    def odds(self, pose: Pose) -> float:
        """Log odds against a box that holds other depths in place of the target's."""
        if not (reading := self._read(pose)):
            return 0.0
        missing, (least, most) = 1 - reading.own / self._own, _HIDDEN
        return -_OBJECTION * min(max((missing - least) / (most - least), 0.0), 1.0)

    def covers(self, pose: Pose) -> bool:
        """Whether something nearer hides a good part of the box."""
        reading = self._read(pose)
        return reading is not None and reading.nearer > self._nearer + _COVERED

    def possible(self, area: Pose, side: int) -> Array | None:
        """A map of an area, which is 0 where the depth is known to be another thing's."""
        if self._depth is None or math.isnan(self._metres):
            return None
        metres = self._depth.over(self._kernels, area, side)
        cells = np.empty_like(metres)
        self._kernels.depth_gate(metres, *self._bounds(), cells)
        return cells

    def settle(self, pose: Pose, trusted: bool) -> None:
        """End a frame. The depth image is the caller's, so it is not kept."""
        if self._depth is not None:
            reading, self._blocked = self._read(pose), self.covers(pose)
            if trusted and math.isnan(self._metres):
                self._find(self._depth, pose)
            elif trusted and reading and reading.own > self._own / 3:
                self._metres, self._reach = reading.metres, _THICKNESS
                rate = _USUAL_RATE * (0.1 if self._blocked else 1)
                self._known += rate * (reading.known - self._known)
                self._own += rate * (reading.own - self._own)
                self._nearer += rate * (reading.nearer - self._nearer)
        self._depth = self._last = None

    def _find(self, depth: Depth, pose: Pose) -> None:
        """Take the depth that best tells the box from its surroundings, if any does."""
        core = depth.over(self._kernels, pose.scaled(_CORE, _CORE), _POINTS)
        core, around = core[core > 0], depth.over(self._kernels, pose.scaled(2, 2), 12)
        around[2:-2, 2:-2] = np.nan
        around = around[around > 0]
        if len(core) < _MIN_KNOWN * _POINTS**2:
            return
        levels = np.sort(core)[len(core) // 8 :: len(core) // 4, None]
        own, other = (
            (abs(np.log(values / levels)) < _THICKNESS).sum(axis=1) / max(len(values), 1)
            for values in (core, around)
        )
        best = (own - other).argmax()
        if own[best] - other[best] > _MIN_CONTRAST:
            self._metres, self._reach = float(levels[best, 0]), _THICKNESS
            self._known = 0.0
            reading = self._measure(depth, pose)
            if reading and reading.own:
                self._known, self._own, self._nearer, _ = reading
            else:
                self._metres = math.nan
