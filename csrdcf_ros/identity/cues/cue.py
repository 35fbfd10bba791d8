"""What a cue offers, and how the cues of a frame are found and combined.

A cue's module has a function `read(inputs, memory) -> Cue | None`. It is called for every frame,
with what the cue last remembered, or None. It gives None if the cue has nothing to say or keep.
"""

from __future__ import annotations

import functools
import importlib
import pkgutil
from collections.abc import Callable, Mapping
from typing import Any

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity import cues
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array

Memories = Mapping[str, Any]  # by the names of the cues' modules


class Cue:
    """The evidence of one sensor in one frame. By default each method says nothing."""

    def log_odds(self, pose: Pose) -> float:
        """Give the evidence for the target at a pose, or against it."""
        return 0.0

    def possible_cells(self, area: Pose, side: int) -> Array | None:
        """Give a (side, side) float32 map of an area, which is 0 where the target cannot be."""
        return None

    def is_occluded(self, pose: Pose) -> bool:
        """Whether something hides a part of the box, so that nothing may be learnt from it."""
        return False

    def nearest(self) -> float:
        """Give the least depth at which the target can be, in metres."""
        return 0.0

    def carries_identity(self, pose: Pose, since: float) -> bool:
        """Whether the box holds, in full view, the object that it held at an earlier time."""
        return False

    def size_error(self, pose: Pose) -> float:
        """Give the logarithm of how many times a box on the target is too large."""
        return 0.0

    def remember(self, pose: Pose, is_trusted: bool) -> Any:
        """Give an immutable memory for the next frame, once the target's pose is decided."""
        return None


class Cues(Cue):
    """All the cues of a frame, as one. What it remembers is their `Memories`."""

    def __init__(self, parts: Mapping[str, Cue]) -> None:
        self._parts = parts

    def log_odds(self, pose: Pose) -> float:
        return sum(each.log_odds(pose) for each in self._parts.values())

    def possible_cells(self, area: Pose, side: int) -> Array | None:
        possible = None
        for each in self._parts.values():
            possible = intersect_cells(possible, each.possible_cells(area, side))
        return possible

    def is_occluded(self, pose: Pose) -> bool:
        return any(each.is_occluded(pose) for each in self._parts.values())

    def nearest(self) -> float:
        return max(each.nearest() for each in self._parts.values())

    def carries_identity(self, pose: Pose, since: float) -> bool:
        return any(each.carries_identity(pose, since) for each in self._parts.values())

    def size_error(self, pose: Pose) -> float:
        return max((each.size_error(pose) for each in self._parts.values()), key=abs)

    def remember(self, pose: Pose, is_trusted: bool) -> Memories:
        return {name: each.remember(pose, is_trusted) for name, each in self._parts.items()}

    def is_outdated(self, target: Pose) -> bool:
        """Whether they rule out a pose that is known to be the target's, in full view.

        A near target that walks off while it is hidden leaves the depth gate behind.
        """
        return not self.is_occluded(target) and self.log_odds(target) < -TUNING.clear_objection


def intersect_cells(one: Array | None, other: Array | None) -> Array | None:
    """Give the cells that are possible by two maps, either of which may be missing."""
    if one is None:
        return other
    if other is None:
        return one
    return one * other


@functools.cache
def readers() -> dict[str, Callable[[FrameInput, Any], Cue | None]]:
    """Give each cue's `read`, by the name of its module."""
    found = {}
    for each in pkgutil.iter_modules(cues.__path__):
        module = importlib.import_module(f"{cues.__name__}.{each.name}")
        if hasattr(module, "read"):
            found[each.name] = module.read
    return found


def read_cues(inputs: FrameInput, memories: Memories) -> Cues | None:
    """Give the cues of a frame, or None if there are none."""
    parts = {}
    for name, read in readers().items():
        if cue := read(inputs, memories.get(name)):
            parts[name] = cue
    return Cues(parts) if parts else None
