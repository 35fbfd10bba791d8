"""What a depth image says of a box: whether it is in the gate, and what is before and beside it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.identity.cues.cue import Cue
from csrdcf_ros.identity.cues.depth_gate import CORE, POINTS, DepthGate, Reading, is_other_depth
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array, Kernels

_RIM = 2  # further points on each side, where an occluder shows before it squeezes the box
_STRIP = 0.3  # of the box's width; the strip on each side in which a neighbour touches it


class _Measured(NamedTuple):
    reading: Reading
    metres: float  # the median in the gate


def read(inputs: FrameInput, gate: DepthGate | None) -> Cue | None:
    if inputs.depth is not None:
        gate = (gate or DepthGate()).predicted(inputs)
        return DepthCue(gate, inputs.depth, inputs.view.kernels, inputs.time)
    return _NoDepth(gate.predicted(inputs)) if gate else None


class _NoDepth(Cue):
    """Keeps the gate through a frame without depth."""

    def __init__(self, gate: DepthGate) -> None:
        self._gate = gate

    def remember(self, pose: Pose, is_trusted: bool) -> DepthGate:
        return self._gate


class DepthCue(Cue):
    """It says nothing until the target stands out in depth, and nothing where depth has holes."""

    def __init__(self, gate: DepthGate, depth: Depth, kernels: Kernels, time: float) -> None:
        self._gate = gate
        self._depth = depth
        self._kernels = kernels
        self._time = time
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

    def nearest(self) -> float:
        return 0.0 if math.isnan(self._gate.metres) else self._gate.bounds[0]

    def carries_identity(self, pose: Pose, since: float) -> bool:
        is_kept_apart = self._gate.mixed_at < since and not self._is_mixed(pose)
        return is_kept_apart and self._in_full_view(pose) is not None

    def size_error(self, pose: Pose) -> float:
        """The size is inverse to the depth, and a box that is too large has less in the gate.

        Both must agree, since a zoom breaks the first rule, and a person who turns the second.
        """
        found = self._in_full_view(pose)
        if not found:
            return 0.0
        by_depth = math.log(pose.size * found.metres / self._gate.first_span)
        by_share = math.log(self._gate.first_in_gate / found.reading.in_gate) / 2
        return min(by_depth, by_share, key=abs) if by_depth * by_share > 0 else 0.0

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
        if self._is_mixed(pose):
            gate = gate._replace(mixed_at=self._time)
        if not is_trusted:
            return gate
        if math.isnan(gate.metres):
            return self._first_gate(pose)
        found = self._read(pose)
        if not found or found.reading.in_gate <= TUNING.min_in_gate * gate.usual.in_gate:
            return gate
        usual = gate.usual.toward(found.reading, TUNING.depth_rate * gate.pace)
        metres = self._target_depth(pose, found)
        return gate._replace(metres=metres, width=TUNING.gate_width, usual=usual)

    def _target_depth(self, pose: Pose, found: _Measured) -> float:
        """Give the depth on which to centre the gate.

        In a gate that has grown, the median may be the wall that fills most of a thin target's box.
        """
        if self._gate.width <= TUNING.max_sure_width:
            return found.metres
        near, far = self._gate.bounds
        distinct = self._distinct_depth(pose)
        return distinct if near < distinct < far else found.metres

    def _in_full_view(self, pose: Pose) -> _Measured | None:
        """Give None unless the box is in the gate, with nothing before it."""
        return None if self.log_odds(pose) or self.is_occluded(pose) else self._read(pose)

    def _is_mixed(self, pose: Pose) -> bool:
        """Whether another object is so near to the target that the gate may pass to it."""
        found = self._read(pose)
        if not found:
            return False
        gate = self._gate
        near, _ = gate.bounds
        if self.log_odds(pose):  # an occluder that walks away comes into the gate from the front
            core = pose.scaled(CORE, CORE)
            share = self._share_between(core, near * math.exp(-TUNING.gate_width), near)
            if share > TUNING.near_occluder_share * gate.usual.in_gate:
                return True
        elif is_other_depth(found.metres, gate.metres):
            return True
        return self._has_neighbour(pose, found.reading)

    def _has_neighbour(self, pose: Pose, reading: Reading) -> bool:
        """Whether something else in the gate touches the box's left or right side."""
        gate = self._gate
        # What the box lacks of the target may lie beside it, and is no neighbour.
        target_share = max(gate.usual.in_gate - reading.in_gate, 0.0) * CORE / _STRIP
        for side in (-1, 1):
            strip = pose.moved(side * pose.width * (1 + _STRIP) / 2, 0).scaled(_STRIP, CORE)
            if self._share_between(strip, *gate.bounds) > target_share + TUNING.neighbour_share:
                return True
        return False

    def _share_between(self, area: Pose, near: float, far: float) -> float:
        """Give the share of an area's known depths that lie in a range."""
        metres = self._depth.over(self._kernels, area, POINTS)
        _, _, known, between, _ = self._kernels.depth_counts(metres, 0, near, far)
        return between / max(known, POINTS**2 / 2)  # a few points among holes show no object

    def _read(self, pose: Pose) -> _Measured | None:
        if pose not in self._measured:
            self._measured[pose] = self._measure(self._gate, pose)
        return self._measured[pose]

    def _measure(self, gate: DepthGate, pose: Pose) -> _Measured | None:
        """Give None without a gate, and if the box has far more holes than usual."""
        if math.isnan(gate.metres):
            return None
        side = POINTS + 2 * _RIM
        extent = CORE * side / POINTS
        whole = self._depth.over(self._kernels, pose.scaled(extent, extent), side)
        known, nearer, core, in_gate, metres = self._kernels.depth_counts(whole, _RIM, *gate.bounds)
        if core <= TUNING.min_known * gate.usual.known * POINTS**2:
            return None
        reading = Reading(known=core / POINTS**2, in_gate=in_gate / core, nearer=nearer / known)
        return _Measured(reading, metres)

    def _first_gate(self, pose: Pose) -> DepthGate:
        blank = DepthGate(mixed_at=self._time, scene=self._gate.scene)
        gate = blank._replace(metres=self._distinct_depth(pose), width=TUNING.gate_width)
        found = self._measure(gate, pose)
        if not (found and found.reading.in_gate):
            return blank
        return gate._replace(
            usual=found.reading,
            first_in_gate=found.reading.in_gate,
            first_span=pose.size * found.metres,
        )

    def _distinct_depth(self, pose: Pose) -> float:
        """Give the depth that best tells the box from its surroundings, or NaN if none does."""
        core = self._depth.over(self._kernels, pose.scaled(CORE, CORE), POINTS)
        core = core[core > 0]
        if len(core) < TUNING.min_first_known * POINTS**2:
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
