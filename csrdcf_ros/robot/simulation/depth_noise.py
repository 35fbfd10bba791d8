"""The faults of a real depth camera, for the simulation."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

import cv2
import numpy as np

from csrdcf_ros.core.settings import Settings, setting
from csrdcf_ros.kernels.interface import Array

_HOLE = 6  # pixels along the side of a hole


@dataclass(frozen=True)
class DepthFaults(Settings):
    depth_least_range: float = setting(0.0, "The depth camera's minimum range, in metres.", (0, 10))
    depth_holes: float = setting(0.0, "The share of depth pixels that are missing.", (0, 1))
    depth_specks: float = setting(0.0, "The share of depth pixels that are random.", (0, 1))
    depth_delay: float = setting(0.0, "Seconds by which depth comes after its image.", (0, 10))
    depth_rate: float = setting(0.0, "Depth images a second; 0 means one a frame.", (0, 1000))


class DepthCamera:
    def __init__(self, faults: DepthFaults, seed: int = 0) -> None:
        self._faults = faults
        self._random = np.random.default_rng([seed, 3])
        self._under_way: deque[tuple[float, Array]] = deque()
        self._taken = -math.inf

    def step(self, now: float, truth: Array) -> list[tuple[float, Array]]:
        """Give the images that arrive now, in millimetres, with the times they were taken at."""
        faults = self._faults
        queue = self._under_way
        slack = 1e-6
        if not faults.depth_rate or now - self._taken > 1 / faults.depth_rate - slack:
            self._taken = now
            queue.append((now, self._spoilt(truth)))
        due = sum(now - taken > faults.depth_delay - slack for taken, _ in queue)
        return [queue.popleft() for _ in range(due)]

    def _spoilt(self, truth: Array) -> Array:
        faults = self._faults
        random = self._random
        rows, columns = truth.shape
        holes = random.random((rows // _HOLE, columns // _HOLE)) < faults.depth_holes
        holes = cv2.resize(holes.astype(np.uint8), (columns, rows), interpolation=cv2.INTER_NEAREST)
        depth = truth * ((truth >= 1000 * faults.depth_least_range) & (holes == 0))
        count = round(faults.depth_specks * depth.size)
        depth.flat[random.integers(depth.size, size=count)] = random.integers(200, 12_000, count)
        return depth
