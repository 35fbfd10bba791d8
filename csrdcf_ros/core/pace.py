"""Turns the frames' times into the unit of every rate: a frame of a 30 Hz camera."""

from __future__ import annotations

import math
from numbers import Real

USUAL_RATE = 30.0
_LEAST, _MOST = 0.1, 30.0
_JITTER = 0.25  # so 25 to 40 Hz gives the same boxes with times as without


def check_time(time: float | None) -> None:
    if time is not None and not (isinstance(time, (float, Real)) and math.isfinite(time)):
        raise ValueError(f"the time is {time!r:.40}; expected a finite number of seconds")


def over(rate: float, frames: float) -> float:
    """The part of the way that a moving average with this rate goes in so many frames."""
    return rate * frames if frames <= 1 else 1 - (1 - rate) ** frames


def frames_between(last: float | None, time: float | None) -> float:
    """A time that is missing or not later counts as one frame on."""
    if time is None or last is None or time <= last:
        return 1.0
    frames = (time - last) * USUAL_RATE
    return 1.0 if abs(frames - 1) < _JITTER else min(max(frames, _LEAST), _MOST)
