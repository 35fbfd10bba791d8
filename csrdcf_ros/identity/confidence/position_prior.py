"""How likely the target is to be at a place, given where it was last known."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.scene.analyser import SceneChange
from csrdcf_ros.scene.camera_motion import Similarity

# Log odds. Another view may not hold the target. The old one does: the camera left, not the target.
_AWAY, _BACK, _VIEW_KEPT = -3.0, 1.0, 0.985
_LEAVING = 0.3  # the part of a doubtful box that is past the edge when its target goes out
_ROAMING = 0.03  # sizes a frame by which the likely area of a lost target widens
# Of the doubt that each leaves, from frame to frame. A leap is a jump that no loss or cut explains.
_JUMP_KEPT, _LEAP_KEPT, _EXIT_KEPT = 0.99, 0.998, 0.995


class Place(NamedTuple):
    """Each is 0 for a target that has been followed without a break, and less otherwise."""

    inside: float  # minus the part of the box that is outside the image
    nearness: float  # minus the logarithm of how far it is, or once jumped, from the known place
    stayed: float  # -1 once the target has gone out through an edge
    followed: float  # -1 at a place that the box did not follow the target to
    odds: float = 0.0  # log odds from the camera's view, the depth and the hints, of either sign


def _outside(pose: Pose, image_size: tuple[int, int]) -> float:
    (x, y, width, height, _), (right, bottom) = pose, image_size
    if width / 2 <= x <= right - width / 2 and height / 2 <= y <= bottom - height / 2:
        return 0.0
    box = pose.box
    return 1 - box.intersection(Box(0, 0, *image_size)).area / box.area


class PositionPrior:
    """The doubt that a jump or an exit leaves outlasts it: a stranger looks no worse next frame."""

    def __init__(self, pose: Pose, image_size: tuple[int, int]) -> None:
        self.known = pose
        self._jumped = self._left = self._view = 0.0
        self._reach, self._kept = 1.0, _JUMP_KEPT
        self._cut = _outside(pose, image_size)  # what the user chose counts as whole

    @property
    def after_cut(self) -> bool:
        return abs(self._view) > _BACK / 3

    @property
    def presence(self) -> float:
        """Log odds, beyond the usual, that the target is somewhere in the picture."""
        return max(self._view, 0.0)

    def begin(self, scene: SceneChange, ego_motion: Similarity, frames: float) -> None:
        if not scene.away:
            self.known = ego_motion.warp_pose(self.known)
        self._view *= _VIEW_KEPT**frames
        if scene.cut:
            self._view = _AWAY if scene.away else _BACK
        elif not scene.away:
            self._view = max(self._view, 0.0)

    def place(self, pose: Pose, image_size: tuple[int, int], unbroken: bool) -> Place:
        """An `unbroken` pose follows on from the last frame's target."""
        jump = 0.0 if unbroken else math.log1p(self.known.distance(pose) / self._reach)
        outside = max(_outside(pose, image_size) - self._cut, 0)
        far = max(jump, self._jumped)
        return Place(-outside, -far, -self._left, unbroken - 1.0, min(self._view, 0.0))

    def settle(self, place: Place, held: bool, lost: bool, was_lost: bool, frames: float) -> None:
        """End a frame, at a place that is `held` to be the target's or is doubtful."""
        self._reach = 1.0 if held and not lost else self._reach + _ROAMING * frames
        if not lost:
            if place.followed < 0:
                self._jumped = -place.nearness
                self._kept = _JUMP_KEPT if was_lost or self.after_cut else _LEAP_KEPT
            self._jumped *= self._kept**frames
        leaving = not held and not lost and self._view >= 0 and -place.inside > _LEAVING
        self._left = 1.0 if leaving else self._left * _EXIT_KEPT**frames
