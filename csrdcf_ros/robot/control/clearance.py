"""Whether the way ahead is free, by the tracker's `clearance`."""

from __future__ import annotations

import math
from collections import deque

from csrdcf_ros.robot.reasons import Reason

_HOLD = 1.0  # seconds; someone who has just left the camera's view is still beside the robot


class Clearance:
    """Attributes:
    has_publisher: something offers the clearance, so its silence is a fault.
    has_depth: it has had a reading, so a lack of depth is a fault too.
    """

    def __init__(self) -> None:
        self.has_publisher = False
        self.has_depth = False
        self._readings: deque[tuple[float, float]] = deque(maxlen=256)

    def take(self, metres: float, now: float) -> None:
        """NaN means that the tracker has no depth."""
        self._readings.append((now, metres))
        if not math.isnan(metres):
            self.has_depth = True

    def objection(self, min_metres: float, is_required: bool, now: float) -> Reason | None:
        """`is_required` makes it object even if the tracker has never had depth."""
        recent = [metres for time, metres in self._readings if now - time <= _HOLD]
        known = [metres for metres in recent if not math.isnan(metres)]
        if known:
            return Reason.BLOCKED if min(known) < min_metres else None
        if is_required or self.has_depth or (self.has_publisher and not recent):
            return Reason.NO_CLEARANCE
        return None
