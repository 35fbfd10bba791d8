"""Turns the frames' times into the unit of every rate: a frame of a 30 Hz camera."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real

NOMINAL_RATE = 30.0
MAX_STEP = 1.0  # seconds; over a longer gap, a motion and a rate count for no more than this
_MIN_PERIODS = 0.1
_JITTER = 0.25  # so 25 to 40 Hz gives the same boxes with times as without


def check_time(time: float | None) -> None:
    if time is not None and not (isinstance(time, (float, Real)) and math.isfinite(time)):
        raise ValueError(f"the time is {time!r:.40}; expected a finite number of seconds")


def over(rate: float, periods: float) -> float:
    """The part of the way that a moving average with this rate goes in so many periods."""
    return rate * periods if periods <= 1 else 1 - (1 - rate) ** periods


def blend(old: Sequence[float], new: Sequence[float], rate: float) -> list[float]:
    """Give one step of a moving average, for each of several values."""
    return [before + rate * (now - before) for before, now in zip(old, new, strict=True)]


def seconds_between(last: float | None, time: float | None) -> float:
    """A time that is missing or not later counts as one frame on."""
    if time is None or last is None or time <= last:
        return 1 / NOMINAL_RATE
    return time - last


def periods_in(seconds: float) -> float:
    """The step of the motions and the rates, for so many seconds between two frames."""
    periods = min(seconds, MAX_STEP) * NOMINAL_RATE
    return 1.0 if abs(periods - 1) < _JITTER else max(periods, _MIN_PERIODS)
