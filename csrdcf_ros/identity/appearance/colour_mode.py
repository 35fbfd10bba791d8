"""Notices a camera's switch between colour and grey."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.dcf.parameters import DCF
from csrdcf_ros.dcf.region import Region
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import buffer


def has_switched(inputs: FrameInput, region: Region, pose: Pose) -> bool:
    """Whether the search region around a pose is in the other mode."""
    probe = buffer(3, 32, 32)
    inputs.view._replace(tint=None).fill(probe, region.area(pose))
    if not region.is_grey:
        has_texture = probe.std() > TUNING.min_grey_texture
        return bool(has_texture and np.ptp(probe, axis=0).max() <= DCF.grey_spread)
    means = probe.mean(axis=(1, 2), keepdims=True) + 1  # a tint is no colour
    return bool(np.ptp(probe * (means[1] / means), axis=0).mean() > TUNING.min_colour_spread)
