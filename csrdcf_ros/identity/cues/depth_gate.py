"""The range of depths that the target is in, and what lies before and behind it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.timebase import blend
from csrdcf_ros.identity.cues.cue import Cue
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array, Kernels

_POINTS = 10  # along the side of the grid that is read
_CORE = 0.8  # that grid's part of the box's sides
_RIM = 2  # further points on each side, where an occluder shows before it squeezes the box


def metres_at(inputs: FrameInput, pose: Pose, share: float = _CORE) -> float:
    """Give the median depth in the middle of a box, or NaN."""
    if inputs.depth is None:
        return math.nan
    kernels = inputs.view.kernels
    core = inputs.depth.over(kernels, pose.scaled(share, share), _POINTS)
    return kernels.depth_counts(core, 0, 0, math.inf)[-1]


def is_other_depth(metres: float, other: float) -> bool:
    """Whether two objects lie in different gates. It is false if either depth is NaN."""
    return abs(math.log(metres / other)) > 2 * TUNING.gate_width


class Reading(NamedTuple):
    """Shares of a box's points. The last two are of the points that have a depth."""

    known: float = 0.0
    in_gate: float = 0.0
    nearer: float = 0.0

    def toward(self, other: Reading, rate: float) -> Reading:
        return Reading(*blend(self, other, rate))


class _Measured(NamedTuple):
    reading: Reading
    metres: float  # the median in the gate


class DepthGate(NamedTuple):
    """The cue's memory."""

    metres: float = math.nan  # the target's; NaN until it stands out in depth
    width: float = 0.0  # in log depth, to each side
    usual: Reading = Reading()
    is_occluded: bool = False
    scene: float = math.nan  # the log of the whole image's median depth

    @property
    def bounds(self) -> tuple[float, float]:
        """Its near and far end, in metres."""
        return self.metres * math.exp(-self.width), self.metres * math.exp(self.width)

    @property
    def pace(self) -> float:
        """The factor on how fast it grows and adapts."""
        return TUNING.occluded_pace if self.is_occluded else 1.0

    def predicted(self, inputs: FrameInput) -> DepthGate:
        """It grows until the target is found in it, and is given up once it says nothing."""
        growth = TUNING.gate_growth_blind
        scene = self.scene
        if inputs.depth is not None:
            growth = TUNING.gate_growth
            across, down = inputs.image_size
            scene = math.log(metres_at(inputs, Pose(across / 2, down / 2, across, down), 1.0))
        width = self.width + growth * inputs.seconds * self.pace
        is_rescaled = abs(scene - self.scene) > TUNING.depth_rescale and not self.is_occluded
        metres = math.nan if is_rescaled or width > TUNING.max_gate_width else self.metres
        return self._replace(metres=metres, width=width, scene=scene)


def read(inputs: FrameInput, gate: DepthGate | None) -> Cue | None:
    if inputs.depth is not None:
        gate = (gate or DepthGate()).predicted(inputs)
        return DepthCue(gate, inputs.depth, inputs.view.kernels)
    return _NoDepth(gate.predicted(inputs)) if gate else None


class _NoDepth(Cue):
    """Keeps the gate through a frame without depth."""

    def __init__(self, gate: DepthGate) -> None:
        self._gate = gate

    def remember(self, pose: Pose, is_trusted: bool) -> DepthGate:
        return self._gate


class DepthCue(Cue):
    """It says nothing until the target stands out in depth, and nothing where depth has holes."""

    def __init__(self, gate: DepthGate, depth: Depth, kernels: Kernels) -> None:
        self._gate = gate
        self._depth = depth
        self._kernels = kernels
        self._measured: dict[Pose, _Measured | None] = {}

    def log_odds(self, pose: Pose) -> float:
        """Against a box that holds other depths than the gate's."""
        found = self._read(pose)
        if not found:
            return 0.0
        missing = 1 - found.reading.in_gate / self._gate.usual.in_gate
        level = (missing - TUNING.min_missing) / (TUNING.max_missing - TUNING.min_missing)
        return -TUNING.depth_objection * min(max(level, 0.0), 1.0)

    def is_occluded(self, pose: Pose) -> bool:
        found = self._read(pose)
        limit = self._gate.usual.nearer + TUNING.occluded_share
        return found is not None and found.reading.nearer > limit

    def holds_target(self, pose: Pose) -> bool:
        """The gate must have stayed so narrow that nothing else has come into it."""
        is_narrow = self._gate.width < 2 * TUNING.gate_width
        is_in_gate = self._read(pose) is not None and not self.log_odds(pose)
        return is_narrow and is_in_gate and not self.is_occluded(pose)

    def possible_cells(self, area: Pose, side: int) -> Array | None:
        if math.isnan(self._gate.metres):
            return None
        metres = self._depth.over(self._kernels, area, side)
        cells = np.empty_like(metres)
        self._kernels.depth_gate(metres, *self._gate.bounds, cells)
        # Beyond the image there is no depth either. Taken for a hole, it would draw the box out.
        return cells * self._depth.covers(self._kernels, area, side)

    def remember(self, pose: Pose, is_trusted: bool) -> DepthGate:
        gate = self._gate._replace(is_occluded=self.is_occluded(pose))
        if not is_trusted:
            return gate
        if math.isnan(gate.metres):
            return self._first_gate(pose)
        found = self._read(pose)
        if not found or found.reading.in_gate <= TUNING.min_in_gate * gate.usual.in_gate:
            return gate
        usual = gate.usual.toward(found.reading, TUNING.depth_rate * gate.pace)
        return gate._replace(metres=found.metres, width=TUNING.gate_width, usual=usual)

    def _read(self, pose: Pose) -> _Measured | None:
        if pose not in self._measured:
            self._measured[pose] = self._measure(self._gate, pose)
        return self._measured[pose]

    def _measure(self, gate: DepthGate, pose: Pose) -> _Measured | None:
        """Give None without a gate, and if the box has far more holes than usual."""
        if math.isnan(gate.metres):
            return None
        side = _POINTS + 2 * _RIM
        extent = _CORE * side / _POINTS
        whole = self._depth.over(self._kernels, pose.scaled(extent, extent), side)
        known, nearer, core, in_gate, metres = self._kernels.depth_counts(whole, _RIM, *gate.bounds)
        if core <= TUNING.min_known * gate.usual.known * _POINTS**2:
            return None
        reading = Reading(known=core / _POINTS**2, in_gate=in_gate / core, nearer=nearer / known)
        return _Measured(reading, metres)

    def _first_gate(self, pose: Pose) -> DepthGate:
        metres = self._distinct_depth(pose)
        gate = DepthGate(metres=metres, width=TUNING.gate_width, scene=self._gate.scene)
        found = self._measure(gate, pose)
        if found and found.reading.in_gate:
            return gate._replace(usual=found.reading)
        return DepthGate(scene=self._gate.scene)

    def _distinct_depth(self, pose: Pose) -> float:
        """Give the depth that best tells the box from its surroundings, or NaN if none does."""
        core = self._depth.over(self._kernels, pose.scaled(_CORE, _CORE), _POINTS)
        core = core[core > 0]
        if len(core) < TUNING.min_first_known * _POINTS**2:
            return math.nan
        around = self._depth.over(self._kernels, pose.scaled(2, 2), 12)
        around[2:-2, 2:-2] = np.nan
        levels = np.sort(core)[len(core) // 8 :: len(core) // 4]
        contrasts = _shares_at(levels, core) - _shares_at(levels, around[around > 0])
        if contrasts.max() <= TUNING.min_depth_contrast:
            return math.nan
        return float(levels[contrasts.argmax()])


def _shares_at(levels: Array, metres: Array) -> Array:
    """Give the share of the depths that a gate around each level would hold."""
    in_gate = abs(np.log(metres / levels[:, None])) < TUNING.gate_width
    return in_gate.sum(axis=1) / max(len(metres), 1)
