"""The range of depths that the target is in, and what lies before and behind it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array, Kernels

_POINTS, _CORE = 10, 0.8  # along the side of the grid that is read, and its part of the box
_RIM = 2  # further points on each side, where an occluder shows before it squeezes the box
_OCCLUDED_PACE = 0.1  # behind an occluder the gate grows and adapts so much more slowly


def metres_at(inputs: FrameInput, pose: Pose, share: float = _CORE) -> float:
    """The median depth in the middle of a box, or NaN."""
    if inputs.depth is None:
        return math.nan
    kernels = inputs.view.kernels
    core = inputs.depth.over(kernels, pose.scaled(share, share), _POINTS)
    return kernels.depth_counts(core, 0, 0, math.inf)[-1]


class Reading(NamedTuple):
    """Of a box. The last two shares are of the points that have a depth."""

    known: float = 0.0
    in_gate: float = 0.0
    nearer: float = 0.0


class DepthGate(NamedTuple):
    metres: float = math.nan  # the target's; NaN until it stands out in depth
    width: float = 0.0  # in log depth, to each side
    usual: Reading = Reading()
    is_occluded: bool = False
    scene: float = math.nan  # the log of the whole image's median depth

    @property
    def bounds(self) -> tuple[float, float]:
        return self.metres * math.exp(-self.width), self.metres * math.exp(self.width)

    def predicted(self, inputs: FrameInput) -> DepthGate:
        depth, metres, scene = inputs.depth, self.metres, self.scene
        if depth is None and math.isnan(metres):
            return self
        growth = TUNING.gate_growth_blind if depth is None else TUNING.gate_growth
        width = self.width + growth * inputs.seconds * (_OCCLUDED_PACE if self.is_occluded else 1)
        if depth is not None:
            across, down = inputs.image_size
            scene = math.log(metres_at(inputs, Pose(across / 2, down / 2, across, down), 1.0))
        is_rescaled = abs(scene - self.scene) > TUNING.depth_rescale and not self.is_occluded
        metres = math.nan if is_rescaled or width > 1 else metres
        return DepthGate(metres, width, self.usual, self.is_occluded, scene)


class DepthCue:
    """It says nothing until the target stands out in depth, and nothing where depth has holes."""

    def __init__(self, gate: DepthGate, depth: Depth, kernels: Kernels) -> None:
        self._gate, self._depth, self._kernels = gate, depth, kernels
        self._readings: dict[Pose, tuple[Reading, float] | None] = {}

    def log_odds(self, pose: Pose) -> float:
        """Against a box that holds other depths: from half of the usual share missing."""
        if not (found := self._read(pose)):
            return 0.0
        missing = 1 - found[0].in_gate / self._gate.usual.in_gate
        return -TUNING.depth_objection * min(max((missing - 0.5) / 0.4, 0.0), 1.0)

    def proposals(self) -> list[Pose]:
        return []

    def is_occluded(self, pose: Pose) -> bool:
        found = self._read(pose)
        return bool(found and found[0].nearer > self._gate.usual.nearer + TUNING.occluded_share)

    def cells_in_gate(self, area: Pose, side: int) -> Array | None:
        """A map of an area, which is 0 where the depth is known to be another thing's."""
        if math.isnan(self._gate.metres):
            return None
        metres = self._depth.over(self._kernels, area, side)
        cells = np.empty_like(metres)
        self._kernels.depth_gate(metres, *self._gate.bounds, cells)
        return cells

    def next_gate(self, pose: Pose, is_trusted: bool) -> DepthGate:
        """After a frame in which the target was taken to be at this pose."""
        gate, found = self._gate._replace(is_occluded=self.is_occluded(pose)), self._read(pose)
        if is_trusted and math.isnan(gate.metres):
            return self._first_gate(pose)
        if not (is_trusted and found and found[0].in_gate > gate.usual.in_gate / 3):
            return gate
        rate = 2.5 * TUNING.usual_rate * (_OCCLUDED_PACE if gate.is_occluded else 1)
        usual = Reading(*(a + rate * (b - a) for a, b in zip(gate.usual, found[0], strict=True)))
        return gate._replace(metres=found[1], width=TUNING.gate_width, usual=usual)

    def _read(self, pose: Pose) -> tuple[Reading, float] | None:
        if pose not in self._readings:
            self._readings[pose] = self._measure(self._gate, pose)
        return self._readings[pose]

    def _measure(self, gate: DepthGate, pose: Pose) -> tuple[Reading, float] | None:
        """Also give the median depth in the gate. None if the box has far more holes than usual."""
        if math.isnan(gate.metres):
            return None
        side = _POINTS + 2 * _RIM
        extent = _CORE * side / _POINTS
        whole = self._depth.over(self._kernels, pose.scaled(extent, extent), side)
        known, nearer, core, in_gate, metres = self._kernels.depth_counts(whole, _RIM, *gate.bounds)
        if core <= 0.6 * gate.usual.known * _POINTS**2:
            return None
        return Reading(core / _POINTS**2, in_gate / core, nearer / known), metres

    def _first_gate(self, pose: Pose) -> DepthGate:
        """Around the depth that best tells the box from its surroundings, if any does."""
        core = self._depth.over(self._kernels, pose.scaled(_CORE, _CORE), _POINTS)
        core, around = core[core > 0], self._depth.over(self._kernels, pose.scaled(2, 2), 12)
        around[2:-2, 2:-2] = np.nan
        around, none = around[around > 0], DepthGate(scene=self._gate.scene)
        if len(core) < 0.4 * _POINTS**2:
            return none
        levels = np.sort(core)[len(core) // 8 :: len(core) // 4, None]
        own, other = (
            (abs(np.log(values / levels)) < TUNING.gate_width).sum(axis=1) / max(len(values), 1)
            for values in (core, around)
        )
        best = (own - other).argmax()
        gate = none._replace(metres=float(levels[best, 0]), width=TUNING.gate_width)
        found = own[best] - other[best] > TUNING.min_depth_contrast and self._measure(gate, pose)
        return gate._replace(usual=found[0]) if found and found[0].in_gate else none
