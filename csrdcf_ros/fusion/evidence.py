"""What the tracker knows of its target's masks, and what a new one shows. All of it is pure."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.core.verification import Answer, outline_of
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.fusion.framing import Extent, Framing, completed
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.identity.state import State
from csrdcf_ros.scene.remap import Remap


class Mask(NamedTuple):
    """An answer's mask, in the image's coordinates."""

    outline: Outline
    pose: Pose  # around it
    extent: Extent

    @classmethod
    def of(cls, answer: Answer, crop: Crop) -> Mask | None:
        """Give None if it is empty."""
        pixels, box = outline_of(answer.masks[0])
        if not box.area:
            return None
        pose = crop.pose_of(box)
        share = np.count_nonzero(pixels) / pixels.size
        extent = Extent(pose.width, pose.height, share * crop.area.box.area)
        return cls(Outline(pixels, crop.area), pose, extent)


class Sighting(NamedTuple):
    """The target as a mask shows it."""

    pose: Pose  # whole, and in the user's framing
    visible_share: float


class Usual(NamedTuple):
    """What the accepted answers about one target were like."""

    framing: Framing
    first: Extent
    whole: Extent  # lately, in full view
    time: float = 0.0  # of the last of them
    is_unsure: bool = False  # that one did not show who it was
    is_occluded: bool = False  # an answer showed it mostly hidden, and none has found it since
    was_absent: bool = False  # the same for one that called it clearly absent

    def sighting(self, mask: Mask, state: State) -> Sighting:
        """A target that goes back to its first shape is not hidden, however much it shrinks."""
        pose = mask.pose
        seen = mask.extent
        first = self.first.fitted_into(self.whole)
        share = max(self.whole.visible_share(seen), first.visible_share(seen))
        if share < FUSION.whole_share:
            zoom = self.whole.zoom(seen)
            tracked = self.framing.undo(state.pose)
            sides = self.whole.width * zoom, self.whole.height * zoom
            pose = completed(pose, sides, tracked, state.image_size)
        return Sighting(self.framing.apply(pose), share)

    def remapped(self, remap: Remap) -> Usual:
        """Give it for a picture of another zoom or orientation."""
        turn = remap.turn_only((0, 0))
        drawn = turn.apply(self.framing.apply(Pose(0, 0, 1, 1)))
        framing = Framing(right=drawn.x, down=drawn.y, wider=drawn.width, taller=drawn.height)
        return self._replace(
            framing=framing, first=self.first.remapped(remap), whole=self.whole.remapped(remap)
        )

    def updated(self, mask: Mask, time: float, is_sure: bool) -> Usual:
        """Give it after an answer that has found the target."""
        whole = self.whole.updated(mask.extent, time - self.time)
        return Usual(
            framing=self.framing, first=self.first, whole=whole, time=time, is_unsure=not is_sure
        )
