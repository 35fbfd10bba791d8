"""Whether a mask is on something that has come between the camera and the target. It is pure.

The model sees no depth, and may pass to a look-alike that walks in front. If that one then walks
on to the target's depth, only the answers in between show who it is.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.fusion.evidence import Mask
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.identity.cues.cue import Cues
from csrdcf_ros.identity.cues.depth_gate import POINTS
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.scene.remap import Remap


class Occluder(NamedTuple):
    """What a refused mask showed."""

    pose: Pose
    metres: float  # NaN if unknown

    def remapped(self, remap: Remap) -> Occluder:
        """Give it for a picture of another zoom or orientation."""
        return self._replace(pose=remap.apply(self.pose))


def occluder_under(
    mask: Mask, inputs: FrameInput, cues: Cues | None, last: Occluder | None
) -> Occluder | None:
    """Give None unless the mask is on an occluder. `last` is that of the answer before."""
    seen = Occluder(mask.pose, _metres_under(mask, inputs))
    if cues and cues.is_occluded(mask.pose) and seen.metres < cues.nearest():
        return seen
    if last is None or not mask.pose.box.overlap(last.pose.box):
        return None
    if math.isnan(seen.metres):
        return last._replace(pose=mask.pose)
    is_same = abs(math.log(seen.metres / last.metres)) < FUSION.occluder_step
    return seen if is_same else None


def _metres_under(mask: Mask, inputs: FrameInput) -> float:
    """Give the median depth, or NaN."""
    if inputs.depth is None:
        return math.nan
    metres = inputs.depth.over(inputs.view.kernels, mask.pose, POINTS)
    is_inside = mask.outline.over(mask.pose, (POINTS, POINTS)) > 127
    known = metres[is_inside & (metres > 0)]
    return float(np.median(known)) if len(known) else math.nan
