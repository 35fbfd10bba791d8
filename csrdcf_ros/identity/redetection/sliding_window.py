"""Covers an image with tiles, nearest to a position first."""

from __future__ import annotations

import functools
import math

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.kernels.interface import Array

_MAX_TILES = 512  # along a side


@functools.lru_cache(maxsize=16)
def _order(columns: int, rows: int, column: int, row: int) -> Array:
    """The tiles' numbers, in widening rings around one of them."""
    across, down = abs(np.arange(columns) - column), abs(np.arange(rows) - row)[:, None]
    return np.lexsort(((across + down).ravel(), np.maximum(across, down).ravel())).astype(np.int32)


class SlidingWindow:
    """The poses whose tiles cover the image.

    Args:
        reach: the width and height that one tile covers, in boxes.
    """

    def __init__(self, around: Pose, reach: tuple[float, float], size: tuple[int, int]) -> None:
        self._around, self._size = around, size
        self._steps = reach[0] * around.width, reach[1] * around.height
        self._counts = [
            min(math.ceil(size[axis] / self._steps[axis]), _MAX_TILES) for axis in (0, 1)
        ]

    def __len__(self) -> int:
        return self._counts[0] * self._counts[1]

    def __getitem__(self, index: int) -> Pose:
        columns, rows = self._counts
        order = _order(columns, rows, self._nearest(0), self._nearest(1))
        row, column = divmod(int(order[index]), columns)
        return self._around.at(self._centre(0, column), self._centre(1, row))

    def _spacing(self, axis: int) -> float:
        return (self._size[axis] - self._steps[axis]) / max(self._counts[axis] - 1, 1)

    def _centre(self, axis: int, index: int) -> float:
        if self._counts[axis] == 1:
            return self._size[axis] / 2
        return self._steps[axis] / 2 + index * self._spacing(axis)

    def _nearest(self, axis: int) -> int:
        if self._counts[axis] == 1:
            return 0
        index = round((self._around[axis] - self._steps[axis] / 2) / self._spacing(axis))
        return min(max(index, 0), self._counts[axis] - 1)
