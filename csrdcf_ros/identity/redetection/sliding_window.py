"""Covers an image with tiles, nearest to a position first."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.kernels.interface import Array

_MAX_TILES = 512  # along a side


@functools.lru_cache(maxsize=16)
def _order(columns: int, rows: int, column: int, row: int) -> Array:
    """Give the tiles' numbers, in widening rings around one of them."""
    across = abs(np.arange(columns) - column)
    down = abs(np.arange(rows) - row)[:, None]
    return np.lexsort(((across + down).ravel(), np.maximum(across, down).ravel())).astype(np.int32)


class _Axis(NamedTuple):
    """The centres of the tiles along one side of the image, in pixels."""

    tiles: int
    first: float
    spacing: float
    nearest: int  # the tile around the position

    @classmethod
    def of(cls, length: int, tile: float, position: float) -> _Axis:
        tiles = min(math.ceil(length / tile), _MAX_TILES)
        if tiles == 1:
            return cls(tiles=1, first=length / 2, spacing=0.0, nearest=0)
        spacing = (length - tile) / (tiles - 1)
        nearest = min(max(round((position - tile / 2) / spacing), 0), tiles - 1)
        return cls(tiles=tiles, first=tile / 2, spacing=spacing, nearest=nearest)


class SlidingWindow:
    """The poses whose tiles cover the image.

    Args:
        reach: the width and height that one tile covers, in boxes.
    """

    def __init__(self, around: Pose, reach: tuple[float, float], size: tuple[int, int]) -> None:
        self._around = around
        self._across = _Axis.of(size[0], reach[0] * around.width, around.x)
        self._down = _Axis.of(size[1], reach[1] * around.height, around.y)

    def __len__(self) -> int:
        return self._across.tiles * self._down.tiles

    def __getitem__(self, index: int) -> Pose:
        across = self._across
        down = self._down
        order = _order(across.tiles, down.tiles, across.nearest, down.nearest)
        row, column = divmod(int(order[index]), across.tiles)
        x = across.first + column * across.spacing
        return self._around.at(x, down.first + row * down.spacing)
