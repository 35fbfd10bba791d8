"""How likely the target is to be at a position, given where it was last known."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.scene.analyser import SceneChange
from csrdcf_ros.scene.camera_motion import STILL, Similarity


class Prior(NamedTuple):
    """What speaks for a position, whatever the image shows there. `Clues` describes each."""

    inside: float = 0.0
    nearness: float = 0.0
    stayed: float = 0.0
    view: float = 0.0
    is_jump: bool = False  # the box did not follow the target here


def _outside(pose: Pose, image_size: tuple[int, int]) -> float:
    """Give the share of a box past the edges. It is not charged for being larger than the image."""
    x, y, width, height, _ = pose
    right, bottom = image_size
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
    jump_half_life: float = 1.0  # seconds
    exit: float = 0.0
    view: float = 0.0  # log odds that the target is in the camera's present view at all
    first_seconds: float = TUNING.first_roaming_seconds  # left, while it has never been followed

    @classmethod
    def at(cls, pose: Pose, image_size: tuple[int, int]) -> PositionPrior:
        return cls(pose, _outside(pose, image_size))

    def predicted(self, scene: SceneChange, camera: Similarity, seconds: float) -> PositionPrior:
        """Bring it into a new frame. `camera` is the sudden part of the ego-motion."""
        if camera is STILL and not (scene.cut or self.view):
            return self
        known = self.known if scene.away else camera.warp_pose(self.known)
        if scene.cut:
            view = -TUNING.other_view_penalty if scene.away else TUNING.same_view_bonus
            reach = max(self.reach, TUNING.reach_after_cut)
            return self._replace(known=known, reach=reach, view=view)
        view = self.view * 0.5 ** (seconds / TUNING.view_half_life)
        if not scene.away:
            view = max(view, 0.0)
        return self._replace(known=known, view=view)

    def of(self, pose: Pose, image_size: tuple[int, int], is_jump: bool) -> Prior:
        jump = self.jump
        if is_jump:
            jump = max(jump, math.log1p(self.known.distance(pose) / self.reach))
        return Prior(
            inside=min(self.first_outside - _outside(pose, image_size), 0.0),
            nearness=-jump,
            stayed=-self.exit,
            view=self.view,
            is_jump=is_jump,
        )

    def updated(
        self,
        chosen: Prior,
        seconds: float,
        *,
        known: Pose | None,
        is_good: bool,
        was_lost: bool,
        is_lost: bool,
    ) -> PositionPrior:
        """End a frame.

        Args:
            chosen: the prior of the frame's box.
            known: that box, if it is surely on the target and in full view.
            is_good: whether the confidence is good.
        """
        reach = self.reach + TUNING.roaming_speed * seconds
        if self.first_seconds > 0:
            reach += TUNING.first_roaming_speed * seconds / self.known.size
        jump = self.jump
        half_life = self.jump_half_life
        exit = self.exit * 0.5 ** (seconds / TUNING.exit_half_life)
        if not is_lost:
            if chosen.is_jump:
                is_explained = was_lost or abs(self.view) > TUNING.min_view_after_cut
                half_life = TUNING.jump_half_life if is_explained else TUNING.switch_half_life
                jump = -chosen.nearness
            jump *= 0.5 ** (seconds / half_life)
            if is_good:
                reach = 1.0
            elif self.view >= 0 and -chosen.inside > TUNING.exit_share:
                exit = 1.0
        return PositionPrior(
            known=known or self.known,
            first_outside=self.first_outside,
            reach=reach,
            jump=jump,
            jump_half_life=half_life,
            exit=exit,
            view=self.view,
            first_seconds=0.0 if known else self.first_seconds - seconds,
        )
