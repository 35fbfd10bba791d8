"""Learns the camera's rate and delay, and tells a clock's offset from a delay that grows."""

from __future__ import annotations

import math
import statistics
from collections import deque

from csrdcf_ros.robot.reasons import Reason

_SLOWEST = 0.4  # seconds a frame
_MAX_FRAMES = 2.5  # frames
_AHEAD, _LATE = -0.05, 0.3  # ages that are worth a warning
_GROWN = 0.3  # seconds beyond the least age
_DRIFT = 0.001  # seconds a second that two clocks may part by
_PROOF, _RESTART = 1.0, 3.0  # seconds: that an offset must last, and of silence that start afresh
_UNKNOWN_DELAY = 0.5


class LatencyMonitor:
    """`now` is a steady clock's time, and `clock` the one that stamps are compared with."""

    def __init__(self) -> None:
        self.heard = -math.inf
        self._gaps: deque[float] = deque(maxlen=9)
        self._age, self._least, self._since = 0.0, math.inf, 0.0
        self._stamp, self._advanced, self._clock = 0.0, 0.0, 1.0

    @property
    def period(self) -> float:
        return min(statistics.median(self._gaps), _SLOWEST) if self._gaps else 0.0

    def is_silent(self, now: float, timeout: float) -> bool:
        return not 0 <= now - self.heard <= max(timeout, _MAX_FRAMES * self.period)

    def restart(self) -> None:
        self._least = math.inf

    def observe(self, stamp: float, clock: float, now: float) -> None:
        gap, had_clock = now - self.heard, bool(self._clock)
        self.heard, self._clock = now, clock
        if 0 < gap < _RESTART:
            self._gaps.append(gap)
        # No delay can turn the stamps back, so their clock was set.
        if gap >= _RESTART or stamp < self._stamp or not (clock and had_clock):
            self.restart()
        if stamp != self._stamp or gap >= _RESTART:
            self._advanced = now
        self._stamp, self._age = stamp, clock - stamp if stamp else 0.0
        if math.isinf(self._least):
            self._least, self._since = self._age, now if gap >= _RESTART else self._since
        self._least = min(self._least + _DRIFT * min(max(gap, 0), _RESTART), self._age)

    def _is_offset(self, max_age: float) -> bool:
        return not _AHEAD <= self._least <= max_age

    def delay(self, max_age: float) -> float:
        """Of a frame, and half the time to the next. An offset hides it, so it is guessed high."""
        grown = max(self._age - self._least, 0.0)
        delay = _UNKNOWN_DELAY + grown if self._is_offset(max_age) else max(self._age, 0.0)
        return delay + self.period / 2

    def objection(self, max_age: float) -> Reason | None:
        grown = self._age - self._least
        if not self._clock:
            return Reason.NO_CLOCK
        if not self._is_offset(max_age):
            return Reason.DELAY if self._age > max_age and grown > min(_GROWN, max_age) else None
        if grown > min(_UNKNOWN_DELAY, max_age):
            return Reason.DELAY
        return Reason.NEW_OFFSET if self.heard - self._since < _PROOF else None

    def warning(self, max_age: float) -> str:
        if self.heard - self._advanced > _PROOF:
            return "the stamps do not advance, which hides the images' age; mend the camera driver"
        if self._age < _AHEAD:
            return f"the stamps are {-self._age:.2f} s ahead of our clock; synchronise the clocks"
        if self._age > min(_LATE, max_age):
            return (
                f"the images are {self._age:.2f} s old by their stamps, so the robot steers "
                "gently; cut the delay, or mend the camera's clock and use_sim_time"
            )
        return ""
