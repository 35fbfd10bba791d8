"""How likely the target is to be at a position, given where it was last known."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.scene.analyser import SceneChange
from csrdcf_ros.scene.camera_motion import Similarity


class Prior(NamedTuple):
    """What speaks for a position, whatever the image shows there. All is 0 on an unbroken track."""

    inside: float = 0.0  # minus the share of the box that is outside the image
    nearness: float = 0.0  # minus the logarithm of how far it is, or once jumped
    stayed: float = 0.0  # -1 once the target has left through an edge
    is_jump: bool = False  # the box did not follow the target here
    log_odds: float = 0.0  # from the camera's view and the cues, of either sign
    verified: float = 0.0  # log odds for the identity, from the verifier


def _outside(pose: Pose, image_size: tuple[int, int]) -> float:
    """The share of a box past the edges. A box is not charged for being larger than the image."""
    (x, y, width, height, _), (right, bottom) = pose, image_size
    if width / 2 <= x <= right - width / 2 and height / 2 <= y <= bottom - height / 2:
        return 0.0
    visible = pose.box.intersection(Box(0, 0, right, bottom)).area
    return 1 - visible / (min(width, right) * min(height, bottom))


class PositionPrior(NamedTuple):
    """The penalty for a jump or an exit outlasts it, since a distractor looks no worse later."""

    known: Pose  # the last position with good confidence
    first_outside: float  # the share of the first box outside the image, which counts as whole
    reach: float = 1.0  # sizes that the target may have gone since
    jump: float = 0.0
    jump_half_life: float = 1.0
    exit: float = 0.0
    view: float = 0.0  # log odds that the target is in the camera's present view at all

    @classmethod
    def at(cls, pose: Pose, image_size: tuple[int, int]) -> PositionPrior:
        return cls(pose, _outside(pose, image_size))

    @property
    def is_after_cut(self) -> bool:
        return abs(self.view) > TUNING.same_view_bonus / 3

    def predicted(self, scene: SceneChange, camera: Similarity, seconds: float) -> PositionPrior:
        known = self.known if scene.away else camera.warp_pose(self.known)
        if scene.cut:
            view = -TUNING.other_view_penalty if scene.away else TUNING.same_view_bonus
        else:
            view = self.view * 0.5 ** (seconds / TUNING.view_half_life)
        reach = max(self.reach, TUNING.reach_after_cut) if scene.cut else self.reach
        view = view if scene.away else max(view, 0.0)
        return PositionPrior(known, self.first_outside, reach, *self[3:-1], view)

    def of(self, pose: Pose, image_size: tuple[int, int], is_jump: bool, cues: float) -> Prior:
        jump = math.log1p(self.known.distance(pose) / self.reach) if is_jump else 0.0
        beyond = max(_outside(pose, image_size) - self.first_outside, 0)
        return Prior(-beyond, -max(jump, self.jump), -self.exit, is_jump, min(self.view, 0) + cues)

    def updated(
        self,
        known: Pose | None,
        prior: Prior,
        is_good: bool,
        lost: tuple[bool, bool],
        seconds: float,
    ) -> PositionPrior:
        """End a frame. `lost` tells whether the target was LOST before it, and is now."""
        (was_lost, is_lost), jump, half_life = lost, self.jump, self.jump_half_life
        reach = 1.0 if is_good and not is_lost else self.reach + TUNING.roaming_speed * seconds
        if not is_lost:
            if prior.is_jump:
                is_explained = was_lost or self.is_after_cut
                half_life = TUNING.jump_half_life if is_explained else TUNING.switch_half_life
                jump = -prior.nearness
            jump *= 0.5 ** (seconds / half_life)
        leaves = not (is_good or is_lost) and self.view >= 0 and -prior.inside > TUNING.exit_share
        exit = 1.0 if leaves else self.exit * 0.5 ** (seconds / TUNING.exit_half_life)
        known = known or self.known
        return PositionPrior(known, self.first_outside, reach, jump, half_life, exit, self.view)
