"""A head's recent angles, so that an image is read with those of its own moment."""

from __future__ import annotations

import bisect
import itertools
import math
import statistics
from collections import deque
from typing import NamedTuple

from csrdcf_ros.robot.control.directions import Angles

MAX_SILENCE = 0.5  # seconds, after which the angles are stale
_KEPT = 1024  # readings, which is at least 4 s
_MIN_INTERVAL = 0.004  # seconds between two readings that are kept
_MAX_ANGLE = 1e3  # radians
_RATE_READINGS = 4  # that give the interval


class Reading(NamedTuple):
    stamp: float  # seconds
    angles: Angles


class JointHistory:
    """`now` is a steady clock's time. The pan counts on where a driver wraps it around."""

    def __init__(self) -> None:
        self._readings: deque[Reading] = deque(maxlen=_KEPT)
        self._heard = -math.inf

    def add(self, stamp: float, angles: Angles, now: float) -> None:
        """A reading that is not a number, or that repeats a stamp, counts as none."""
        if not abs(angles.pan) + abs(angles.tilt) < _MAX_ANGLE:
            return
        if self._readings and stamp < self._readings[-1].stamp - MAX_SILENCE:
            self.clear()  # the clock was set back
        if self._readings:
            last = self._readings[-1]
            if stamp < last.stamp + _MIN_INTERVAL:
                return
            if stamp - last.stamp <= MAX_SILENCE:
                turns = round((last.angles.pan - angles.pan) / math.tau)
                angles = angles._replace(pan=angles.pan + turns * math.tau)
        self._readings.append(Reading(stamp, angles))
        self._heard = now

    def clear(self) -> None:
        self._readings.clear()

    @property
    def interval(self) -> float:
        """The usual seconds between two readings, or 0 while that is unknown."""
        newest = itertools.islice(reversed(self._readings), _RATE_READINGS)
        gaps = [later.stamp - earlier.stamp for later, earlier in itertools.pairwise(newest)]
        return statistics.median_low(gaps) if gaps else 0.0

    def latest(self, now: float) -> Reading | None:
        """None if it is stale."""
        if self._readings and now - self._heard <= MAX_SILENCE:
            return self._readings[-1]
        return None

    def since(self, stamp: float) -> list[Reading]:
        """From the last reading before a stamp on, or all if there is none."""
        index = bisect.bisect_right(self._readings, stamp, key=_stamp_of)
        return list(itertools.islice(self._readings, max(index - 1, 0), None))

    def at(self, stamp: float) -> Angles | None:
        """The interpolated angles, or None if no reading is near that stamp."""
        readings = self._readings
        if not readings or not readings[0].stamp <= stamp <= readings[-1].stamp + MAX_SILENCE:
            return None
        index = bisect.bisect_right(readings, stamp, key=_stamp_of)
        if index == len(readings):
            return readings[-1].angles
        before = readings[index - 1]
        after = readings[index]
        if after.stamp - before.stamp > MAX_SILENCE:
            return None
        share = (stamp - before.stamp) / (after.stamp - before.stamp)
        pairs = zip(before.angles, after.angles, strict=True)
        return Angles(*(a + share * (b - a) for a, b in pairs))


def _stamp_of(reading: Reading) -> float:
    return reading.stamp
