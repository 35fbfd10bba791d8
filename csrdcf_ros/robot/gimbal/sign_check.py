"""Notices a joint that turns the other way than its settings say."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from csrdcf_ros.robot.gimbal.camera_fit import without_trend

_MIN_MOVE = math.radians(0.7)  # root mean square of the head's departure from a steady turn
_MIN_CORRELATION = 0.98  # of that departure with the offset's; a target that sets off has less
_WINDOW = 3.0  # seconds of images
_SHORT_WINDOW = 0.8  # the same, for a head that runs away just after the target has moved
_CHECK_SECONDS = 0.8  # of images after a suspicion, in which the head comes to rest


class SignCheck:
    """For one axis. The target's offset should mirror each change of the head's speed.

    If it copies them, the sign is suspect. A target that gathers speed can look the same, so the
    head is stopped: such a target's offset does not copy that stop.

    Attributes:
        is_wrong: the suspicion has been confirmed.
    """

    def __init__(self) -> None:
        self._seen: deque[tuple[float, float, float]] = deque(maxlen=512)  # stamp, head, offset
        self._is_proven = False
        self._suspected_at: float | None = None
        self.is_wrong = False

    @property
    def is_suspect(self) -> bool:
        return self._suspected_at is not None

    def restart(self) -> None:
        """Forget a suspicion and the images so far. A sign that has proved right stays so."""
        self._seen.clear()
        self._suspected_at = None
        self.is_wrong = False

    def lose_sight(self) -> None:
        """A target that is lost under suspicion was most likely turned out of the picture."""
        self._seen.clear()
        self.is_wrong = self.is_suspect

    def add(self, stamp: float, head: float, offset: float) -> None:
        if self._is_proven or self.is_wrong:
            return
        if self._seen and stamp <= self._seen[-1][0]:
            self.restart()
        self._seen.append((stamp, head, offset))
        while not self.is_suspect and stamp - self._seen[0][0] > _WINDOW:
            self._seen.popleft()
        recent = [each for each in self._seen if stamp - each[0] <= _SHORT_WINDOW]
        if not self.is_suspect and _correlation(recent) > _MIN_CORRELATION:
            self._seen = deque(recent, self._seen.maxlen)
        correlation = _correlation(self._seen)
        if self._suspected_at is None:
            self._is_proven = correlation < -_MIN_CORRELATION
            if correlation > _MIN_CORRELATION:
                self._suspected_at = stamp
        elif correlation < _MIN_CORRELATION:
            self.restart()
        elif stamp - self._suspected_at > _CHECK_SECONDS:
            self.is_wrong = True


def _correlation(images: Sequence[tuple[float, float, float]]) -> float:
    """Of the head's moves with the offset's, or 0 if it has hardly moved."""
    if len(images) < 5:
        return 0.0
    seen = np.array(images)
    moves, shifts = without_trend(seen[:, 0], seen[:, 1:]).T
    if moves.std() < _MIN_MOVE or not shifts @ shifts:
        return 0.0
    return float(moves @ shifts / math.sqrt((moves @ moves) * (shifts @ shifts)))
