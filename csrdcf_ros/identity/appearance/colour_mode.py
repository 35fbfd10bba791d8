"""Notices a camera's switch between colour and grey."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.dcf.parameters import DCF
from csrdcf_ros.dcf.region import Region
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array, Kernels, buffer


class SavedView(NamedTuple):
    """The search region of an earlier frame, from which a grey model can be learnt."""

    patch: Array
    offset: tuple[float, float] = (0.0, 0.0)  # of the target from its middle, in cells

    def replay(self, region: Region, kernels: Kernels) -> tuple[View, Pose]:
        """Give the patch as a frame of its own, and the target's pose in that."""
        side = self.patch.shape[1]
        across, down = region.extent
        middle = Pose(side / 2, side / 2, side / across, side / down)
        view = View(Frame(cv2.merge(list(self.patch))), kernels, 1.0, 0.0)
        return view, region.displaced(middle, *self.offset)


def has_switched(inputs: FrameInput, region: Region, pose: Pose) -> bool:
    """Whether the search region around a pose is in the other mode."""
    probe = buffer(3, 32, 32)
    inputs.view._replace(tint=None).fill(probe, region.area(pose))
    if not region.is_grey:
        has_texture = probe.std() > TUNING.min_grey_texture
        return bool(has_texture and np.ptp(probe, axis=0).max() <= DCF.grey_spread)
    means = probe.mean(axis=(1, 2), keepdims=True) + 1  # a tint is no colour
    return bool(np.ptp(probe * (means[1] / means), axis=0).mean() > TUNING.min_colour_spread)
