"""The target's position from an aligned depth image."""

from __future__ import annotations

from collections import deque

import numpy as np

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.camera import UNKNOWN, Vector
from csrdcf_ros.robot.frame_buffer import SECOND

_KEPT = 6
_LEAST_SHARE = 0.1  # of the target's points that must have a depth


class DepthImages:
    """The last few depth images: integers in millimetres, or floats in metres."""

    def __init__(self) -> None:
        self._images: deque[tuple[int, Array]] = deque(maxlen=_KEPT)

    def add(self, stamp: int, pixels: Array) -> None:
        if pixels.ndim != 2 or pixels.dtype.char not in "Hfd":
            raise ValueError("expected the encoding 16UC1 (millimetres) or 32FC1 (metres)")
        self._images.append((stamp, pixels))

    def nearest(self, stamp: int, max_age: float) -> Array | None:
        images = list(self._images)[::-1]
        when, pixels = min(images, key=lambda image: abs(image[0] - stamp), default=(stamp, None))
        return pixels if abs(when - stamp) <= max_age * SECOND else None


def position(depth: Array, points: Array, bearing: Vector) -> Vector:
    """Go along the bearing to the median depth of the points. Holes do not count.

    Args:
        points: (n, 2) x and y, as parts of the image's width and height.
    """
    inside = points[((points >= 0) & (points < 1)).all(axis=1)]
    columns, rows = (inside * depth.shape[::-1]).astype(int).T
    metres = depth[rows, columns] * (0.001 if depth.dtype.kind == "u" else 1.0)
    metres = metres[np.isfinite(metres) & (metres > 0)]
    if len(metres) < max(1, _LEAST_SHARE * len(inside)) or not bearing[2] > 0:
        return UNKNOWN
    distance = float(np.median(metres)) / bearing[2]
    return bearing[0] * distance, bearing[1] * distance, bearing[2] * distance
