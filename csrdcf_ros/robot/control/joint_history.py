"""A head's recent angles, so that an image is read with those of its own moment."""

from __future__ import annotations

import bisect
import math
from collections import deque

from csrdcf_ros.robot.control.directions import Angles

MAX_SILENCE = 0.5  # seconds, after which the angles are stale
_KEPT, _MIN_INTERVAL = 1024, 0.004  # readings, and seconds between them: at least 4 s
_MAX_ANGLE = 1e3  # radians


class JointHistory:
    """`now` is a steady clock's time."""

    def __init__(self) -> None:
        self._stamps: deque[float] = deque(maxlen=_KEPT)
        self._angles: deque[Angles] = deque(maxlen=_KEPT)
        self._heard = -math.inf

    def add(self, stamp: float, angles: Angles, now: float) -> None:
        """A reading that is not a number, or that repeats a stamp, counts as none."""
        if not abs(angles.pan) + abs(angles.tilt) < _MAX_ANGLE:
            return
        if self._stamps and stamp < self._stamps[-1] - MAX_SILENCE:  # the clock was set back
            self.clear()
        if not self._stamps or stamp >= self._stamps[-1] + _MIN_INTERVAL:
            self._stamps.append(stamp)
            self._angles.append(angles)
            self._heard = now

    def clear(self) -> None:
        self._stamps.clear()
        self._angles.clear()

    def latest(self, now: float) -> Angles | None:
        """None if they are stale."""
        return self._angles[-1] if self._angles and now - self._heard <= MAX_SILENCE else None

    def at(self, stamp: float) -> Angles | None:
        """None if no reading is near that stamp."""
        stamps, index = self._stamps, bisect.bisect_left(self._stamps, stamp)
        if not stamps or not stamps[0] <= stamp <= stamps[-1] + MAX_SILENCE:
            return None
        if index in (0, len(stamps)):
            return self._angles[min(index, len(stamps) - 1)]
        gap = stamps[index] - stamps[index - 1]
        share = (stamp - stamps[index - 1]) / gap
        pairs = zip(self._angles[index - 1], self._angles[index], strict=True)
        return Angles(*(a + share * (b - a) for a, b in pairs)) if gap <= MAX_SILENCE else None
