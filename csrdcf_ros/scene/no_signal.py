"""Tells a frame with no signal: a plain screen, perhaps with some words on it, or noise."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.scene.parameters import SCENE
from csrdcf_ros.scene.thumbnail import Thumbnail

_PROBE = 3, 270, 480  # fine enough to show a target of 5 pixels in full HD


def is_flat(thumbnail: Thumbnail) -> bool:
    """Whether most blocks have one colour, apart from what noise leaves in a block's mean."""
    blocks = thumbnail.blocks.reshape(-1, 3)
    deviations = abs(blocks - np.median(blocks, axis=0)).max(axis=1)
    noise = SCENE.block_noise * thumbnail.pixels().std(axis=(0, 1)).max()
    return bool(np.quantile(deviations, SCENE.flat_share) < SCENE.flat_levels + noise)


def is_blank(view: View) -> bool:
    """Whether the picture shows nothing at all."""
    width = view.frame.width
    height = view.frame.height
    probe = np.empty(_PROBE, np.float32)
    view.fill(probe, Pose(width / 2, height / 2, width, height))
    return bool(np.ptp(probe, axis=(1, 2)).max() < SCENE.blank_levels)
