"""How likely the target is to be at a place, given where it was last known."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Box, Pose

_LEAVING = 0.3  # the part of a doubtful box that is past the edge when its target goes out
_ROAMING = 0.03  # sizes a frame by which the likely area of a lost target widens
_JUMP_KEPT, _EXIT_KEPT = 0.99, 0.995  # of the doubt that each leaves, from frame to frame


class Place(NamedTuple):
    """Each is 0 for a target that has been followed without a break, and less otherwise."""

    inside: float  # minus the part of the box that is outside the image
    nearness: float  # minus the logarithm of how far it is, or once jumped, from the known place
    stayed: float  # -1 once the target has gone out through an edge
    followed: float  # -1 at a place that the box did not follow the target to


def _outside(pose: Pose, image_size: tuple[int, int]) -> float:
    box = pose.box
    return 1 - box.intersection(Box(0, 0, *image_size)).area / box.area


class Whereabouts:
    """The doubt that a jump or an exit leaves outlasts it: a stranger looks no worse next frame."""

    def __init__(self, pose: Pose, image_size: tuple[int, int]) -> None:
        self.known = pose
        self._jumped = self._left = 0.0
        self._reach = 1.0
        self._cut = _outside(pose, image_size)  # what the user chose counts as whole

    def place(self, pose: Pose, image_size: tuple[int, int], unbroken: bool) -> Place:
        """An `unbroken` pose follows on from the last frame's target."""
        jump = 0.0 if unbroken else math.log1p(self.known.distance(pose) / self._reach)
        outside = max(_outside(pose, image_size) - self._cut, 0)
        return Place(-outside, -max(jump, self._jumped), -self._left, unbroken - 1.0)

    def settle(self, place: Place, held: bool, lost: bool) -> None:
        """End a frame, at a place that is `held` to be the target's or is doubtful."""
        self._reach = 1.0 if held and not lost else self._reach + _ROAMING
        if not lost:
            self._jumped = -place.nearness * _JUMP_KEPT
        leaving = not held and not lost and -place.inside > _LEAVING
        self._left = 1.0 if leaving else self._left * _EXIT_KEPT
