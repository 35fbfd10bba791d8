"""Covers an image with tiles, nearest to a place first."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from csrdcf_ros.core.box import Pose


def _centres(middle: float, step: float, side: int) -> list[float]:
    """Centres along one axis, such that `middle` lies between two tiles or the image is one."""
    if step >= side:
        return [side / 2]
    count = math.ceil(side / step)
    return [step / 2 + (side - step) * index / (count - 1) for index in range(count)]


def tiles(around: Pose, reach: tuple[float, float], width: int, height: int) -> Iterator[Pose]:
    """Poses whose tiles cover the image, in widening square rings. It is lazy: there may be many.

    Args:
        reach: the width and height that one tile covers, in boxes.
    """
    xs = _centres(around.x, reach[0] * around.width, width)
    ys = _centres(around.y, reach[1] * around.height, height)
    column = min(range(len(xs)), key=lambda index: abs(xs[index] - around.x))
    row = min(range(len(ys)), key=lambda index: abs(ys[index] - around.y))
    for ring in range(max(column, row, len(xs) - 1 - column, len(ys) - 1 - row) + 1):
        span = range(-ring, ring + 1)
        edges = (-ring, ring)
        steps = {*itertools.product(span, edges), *itertools.product(edges, span)}
        poses = [
            around.at(xs[column + i], ys[row + j])
            for i, j in sorted(steps)
            if 0 <= column + i < len(xs) and 0 <= row + j < len(ys)
        ]
        yield from sorted(poses, key=around.distance)
