"""A box's smoothed velocity, from the images' stamps."""

from __future__ import annotations

import math

from csrdcf_ros.core.box import Box
from csrdcf_ros.robot.sensing.camera_model import UNKNOWN, Vector
from csrdcf_ros.robot.tracking.frame_buffer import SECOND


class Velocity:
    """Pixels a second of the centre's x and y, and of the size. NaN until it is measured."""

    def __init__(self) -> None:
        self.value = UNKNOWN
        self._last: tuple[int, Vector] | None = None
        self._weight = 0.0

    def update(self, stamp: int, box: Box, smoothing: float) -> None:
        """Take in a box. A stamp that does not advance leaves the velocity as it was."""
        here = (*box.centre, math.sqrt(box.area))
        last = self._last
        self._last = stamp, here
        if last is None or stamp <= last[0]:
            return
        seconds = (stamp - last[0]) / SECOND
        # Weighting by time keeps two frames with nearly equal stamps from making a spike.
        rate = -math.expm1(-seconds / smoothing) if smoothing else 1.0
        before = self.value if self._weight else (0.0, 0.0, 0.0)
        self._weight += rate * (1 - self._weight)
        x, y, size = (
            old + rate / self._weight * ((now - then) / seconds - old)
            for old, now, then in zip(before, here, last[1], strict=True)
        )
        self.value = x, y, size
