"""Learns the camera's rate and delay, and objects to images that are late or of unknown age."""

from __future__ import annotations

import math
import statistics
from collections import deque

from csrdcf_ros.robot.control.settings import ControlSettings
from csrdcf_ros.robot.reasons import Reason

_SLOWEST = 0.4  # seconds a frame
_MAX_FRAMES = 2.5  # that may be missed before the tracks count as silent
_MAX_GAP = 3.0  # seconds; a longer gap says nothing of the rate
_NOTABLY_AHEAD = 0.05  # seconds of a stamp ahead of our clock, that are worth a warning
_NOTABLY_LATE = 0.3  # the same for its age
_MAX_AHEAD = 0.3  # seconds; a stamp that is further ahead hides too much of a delay
_UNKNOWN_DELAY = 0.5  # seconds that are assumed behind an offset, and that it may grow by
_DRIFT = 0.001  # seconds a second that two clocks may part by
_STUCK = 1.0  # seconds, after which stamps that repeat are worth a warning


class LatencyMonitor:
    """`now` is a steady clock's time, and `clock` the one that stamps are compared with.

    A steady delay looks just like an offset between two clocks, so only the user can accept one.

    Attributes:
        heard: when the last tracks came.
    """

    def __init__(self) -> None:
        self.heard = -math.inf
        self._gaps: deque[float] = deque(maxlen=9)
        self._age = 0.0  # NaN without a stamp
        self._stamp = 0.0
        self._advanced = 0.0  # when the stamp last changed
        self._has_clock = True
        self._has_been_timely = False
        self._offset: float | None = None  # the least age since the user accepted it
        self._is_accepting = False

    @property
    def period(self) -> float:
        return min(statistics.median(self._gaps), _SLOWEST) if self._gaps else 0.0

    def is_silent(self, now: float, timeout: float) -> bool:
        return not 0 <= now - self.heard <= max(timeout, _MAX_FRAMES * self.period)

    def accept_offset(self) -> None:
        """Take the age of the next image for an offset of the clocks, if it is not a sound one."""
        self._is_accepting = True

    def observe(self, stamp: float, clock: float, now: float, max_age: float) -> None:
        gap = now - self.heard
        self.heard = now
        if 0 < gap < _MAX_GAP:
            self._gaps.append(gap)
        if stamp != self._stamp or gap >= _MAX_GAP:
            self._advanced = now
        self._stamp = stamp
        self._has_clock = bool(clock)
        self._age = clock - stamp if stamp else math.nan
        if not clock:
            return
        if self._is_accepting:
            self._offset = self._age
            self._is_accepting = False
        elif self._offset is not None:
            self._offset = min(self._offset + _DRIFT * min(max(gap, 0), _MAX_GAP), self._age)
        if self._offset is not None and _is_timely(self._offset, max_age):
            self._offset = None
        if _is_timely(self._age, max_age):
            self._has_been_timely = True

    def delay(self) -> float:
        """Of a frame, and half the time to the next. An offset hides it, so it is guessed high."""
        if self._offset is None and not math.isnan(self._age):
            return max(self._age, 0.0) + self.period / 2
        return _UNKNOWN_DELAY + self._growth() + self.period / 2

    def objection(self, settings: ControlSettings) -> Reason | None:
        if not self._has_clock:
            return Reason.NO_CLOCK
        if self._offset is not None:
            return Reason.DELAY if self._growth() > min(_UNKNOWN_DELAY, settings.max_age) else None
        if _is_timely(self._age, settings.max_age):
            return None
        return Reason.DELAY if self._has_been_timely and self._age > 0 else Reason.UNKNOWN_AGE

    def warning(self, max_age: float) -> str:
        if self.heard - self._advanced > _STUCK:
            return "the stamps do not advance, which hides the images' age; mend the camera driver"
        if self._age < -_NOTABLY_AHEAD:
            return f"the stamps are {-self._age:.2f} s ahead of our clock; synchronise the clocks"
        if self._age > min(_NOTABLY_LATE, max_age):
            return (
                f"the images are {self._age:.2f} s old by their stamps, so the robot steers "
                "gently; cut the delay, or mend the camera's clock and use_sim_time"
            )
        return ""

    def _growth(self) -> float:
        """Of the age, beyond the accepted offset."""
        if self._offset is None or not self._age > self._offset:
            return 0.0
        return self._age - self._offset


def _is_timely(age: float, max_age: float) -> bool:
    return -_MAX_AHEAD <= age <= max_age
