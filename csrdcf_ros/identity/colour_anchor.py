"""Keeps the target's colours where they were in the first box.

A filter learns from its own boxes, so its errors add up. The place and spread of the colours are
measured against the first frame, and so pull the box back.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.dcf.region import Region
from csrdcf_ros.kernels.interface import Array

_REACH = 1.9  # in half boxes from the centre
_SIZE_SHARE = 0.2  # of the rate: a blob's spread is less sure than its place


class _Blob(NamedTuple):
    mass: float
    x: float
    y: float
    spread: float


class ColourAnchor:
    def __init__(self, region: Region, likelihood: Array) -> None:
        x, y = (np.clip(2 * (_REACH - abs(v)), 0, 1) for v in region.coordinates())
        self._region, self._near = region, (x * y).astype(np.float32)
        self._first = self._blob(likelihood)

    def _blob(self, likelihood: Array) -> _Blob:
        moments = cv2.moments(np.maximum(likelihood - 0.5, 0) * self._near)
        mass = moments["m00"] + 1e-6
        spread = (max(moments["mu20"] / mass, 0.1) * max(moments["mu02"] / mass, 0.1)) ** 0.25
        return _Blob(mass, moments["m10"] / mass, moments["m01"] / mass, spread)

    def corrected(self, pose: Pose, likelihood: Array, rate: float) -> Pose:
        """Move and resize the pose, by less when some of the colours are hidden."""
        first, now = self._first, self._blob(likelihood)
        if first.mass < 0.1:
            return pose
        rate *= min(now.mass / first.mass, 1)
        zoom = (now.spread / first.spread) ** (_SIZE_SHARE * rate)
        moved = self._region.displaced(pose, rate * (now.x - first.x), rate * (now.y - first.y))
        return moved.scaled(zoom, zoom)
