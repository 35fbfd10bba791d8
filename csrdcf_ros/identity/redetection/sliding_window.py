"""Covers an image with tiles, nearest to a place first."""

from __future__ import annotations

import itertools
import math
from collections import deque

from csrdcf_ros.core.box import Pose


def _centres(middle: float, step: float, side: int) -> list[float]:
    """Centres along one axis, such that `middle` lies between two tiles or the image is one."""
    if step >= side:
        return [side / 2]
    count = math.ceil(side / step)
    return [step / 2 + (side - step) * index / (count - 1) for index in range(count)]


class SlidingWindow:
    """Up to `count` poses whose tiles cover the image, in widening square rings.

    There may be many, so a ring is worked out when its turn comes.

    Args:
        reach: the width and height that one tile covers, in boxes.
    """

    def __init__(
        self, around: Pose, reach: tuple[float, float], size: tuple[int, int], count: int
    ) -> None:
        self._xs = xs = _centres(around.x, reach[0] * around.width, size[0])
        self._ys = ys = _centres(around.y, reach[1] * around.height, size[1])
        self._column = min(range(len(xs)), key=lambda index: abs(xs[index] - around.x))
        self._row = min(range(len(ys)), key=lambda index: abs(ys[index] - around.y))
        self._around, self._left, self._rings = around, min(count, len(xs) * len(ys)), 0
        self._waiting: deque[Pose] = deque()

    def next(self) -> Pose | None:
        if not self._left:
            return None
        if not self._waiting:
            self._waiting.extend(self._ring(self._rings))
            self._rings += 1
        self._left -= 1
        return self._waiting.popleft()

    def _ring(self, ring: int) -> list[Pose]:
        xs, ys, column, row = self._xs, self._ys, self._column, self._row
        span, edges = range(-ring, ring + 1), (-ring, ring)
        steps = {*itertools.product(span, edges), *itertools.product(edges, span)}
        poses = [
            self._around.at(xs[column + i], ys[row + j])
            for i, j in sorted(steps)
            if 0 <= column + i < len(xs) and 0 <= row + j < len(ys)
        ]
        return sorted(poses, key=self._around.distance)
