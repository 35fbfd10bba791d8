"""The peaks of a filter's response."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.kernels.interface import Array


class Peak(NamedTuple):
    value: float
    pose: Pose


class CentrePeak(NamedTuple):
    """A response in the middle of a sample, its best `other` peak, and its statistics."""

    middle: float
    x: float
    y: float
    other: float
    mean: float
    deviation: float

    @property
    def share(self) -> float:
        """The middle's, of the two values."""
        middle = max(self.middle, 0.0)
        return middle / (middle + self.other + 1e-6)


def motion_prior(grid: int, strength: float) -> Array | None:
    """Give a Gaussian over displacements, or None for a strength of 0.

    At strength 1 its deviation is a quarter of the region.
    """
    if not strength:
        return None
    steps = (np.arange(grid) - grid // 2) / (grid / 4)
    return np.exp(-strength * (steps[:, None] ** 2 + steps**2) / 2).astype(np.float32)
