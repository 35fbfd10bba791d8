"""Whether the way ahead is free, by the tracker's `clearance`."""

from __future__ import annotations

import math
from collections import deque

from csrdcf_ros.robot.reasons import Reason

_HOLD = 1.0  # seconds; someone who has just left the camera's view is still beside the robot


class Clearance:
    def __init__(self) -> None:
        self._readings: deque[tuple[float, float]] = deque(maxlen=256)

    def take(self, metres: float, now: float) -> None:
        if not math.isnan(metres):
            self._readings.append((now, metres))

    def objection(self, min_metres: float, now: float) -> Reason | None:
        if not min_metres:
            return None
        recent = [metres for time, metres in self._readings if now - time <= _HOLD]
        if not recent:
            return Reason.NO_CLEARANCE
        return Reason.BLOCKED if min(recent) < min_metres else None
