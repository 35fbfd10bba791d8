"""The two things that a head must lead by: the target's speed, and its own lag."""

from __future__ import annotations

import math
import statistics
from collections import deque

from csrdcf_ros.robot.control.directions import Angles
from csrdcf_ros.robot.gimbal.trajectory import Motion, Point

_WINDOW, _MIN_SPAN = 0.6, 0.2  # seconds of directions, and the least that give a speed
_MAX_LEAD, _MAX_LAG = 1.5, 0.5  # seconds
_LAG_MEMORY = 1.0  # seconds
_SLOW = math.radians(3)  # a second; a slower head shows its play and friction, and not its lag


class TargetDirection:
    """The angles that would centre the target. They do not change with the head's own motion."""

    def __init__(self) -> None:
        self._seen: deque[tuple[float, Angles]] = deque(maxlen=128)

    def clear(self) -> None:
        self._seen.clear()

    def add(self, stamp: float, angles: Angles) -> None:
        seen = self._seen
        if seen and not 0 < stamp - seen[-1][0] <= _WINDOW:
            seen.clear()
        seen.append((stamp, angles))
        while len(seen) > 4 and stamp - seen[0][0] > _WINDOW:
            seen.popleft()

    def predicted(self, time: float) -> list[Motion]:
        stamp, angles = self._seen[-1]
        lead = min(max(time - stamp, 0.0), _MAX_LEAD)
        speeds = self._speed(0), self._speed(1)
        return [Motion(a + speed * lead, speed) for a, speed in zip(angles, speeds, strict=True)]

    def _speed(self, axis: int) -> float:
        """A median of slopes, so that a box that jumps is not taken for a fast target."""
        seen = list(self._seen)
        if len(seen) < 4 or seen[-1][0] - seen[0][0] < _MIN_SPAN:
            return 0.0
        pairs = zip(seen, seen[len(seen) // 4 :], strict=False)
        return statistics.median(
            (b[axis] - a[axis]) / (end - start) for (start, a), (end, b) in pairs
        )


class HeadLag:
    """The seconds by which the head trails its trajectory, by least squares."""

    def __init__(self) -> None:
        self._products = self._squares = 0.0

    @property
    def seconds(self) -> float:
        return min(max(self._products / (self._squares + _SLOW**2), 0.0), _MAX_LAG)

    def add(self, planned: Point, measured: Angles, seconds: float) -> None:
        rate = min(seconds / _LAG_MEMORY, 1.0) * (math.hypot(*(p.speed for p in planned)) > _SLOW)
        product = sum((p.angle - a) * p.speed for p, a in zip(planned, measured, strict=True))
        self._products += rate * (product - self._products)
        self._squares += rate * (sum(p.speed**2 for p in planned) - self._squares)
