"""Short trajectories that end at rest. Angles are in radians, and all of it is pure.

The acceleration is constant between two points, so a controller's cubic splines keep to the limits
as well.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

STEP = 0.05  # seconds between two points
_STEPS = 4  # toward the goal, before the braking; a late successor then causes no jerk
_GAIN = 10.0  # speed for each radian still to go, near the goal
_BRAKING_SHARE = 0.6  # of the acceleration limit; with all of it, the steps would overshoot


class Limits(NamedTuple):
    lowest: float
    highest: float
    speed: float
    acceleration: float

    def clamp(self, angle: float) -> float:
        return min(max(angle, self.lowest), self.highest)


class Motion(NamedTuple):
    """Of one axis, or of its goal."""

    angle: float
    speed: float = 0.0

    def toward(self, speed: float, seconds: float) -> Motion:
        return Motion(self.angle + (self.speed + speed) / 2 * seconds, speed)


Point = tuple[Motion, ...]  # of each axis
Trajectory = list[Point]  # one for each STEP, from the present on


def plan(start: Point, goals: Sequence[Motion] | None, limits: Sequence[Limits]) -> Trajectory:
    """Pursue moving goals for a moment, and then brake. With no goals, only brake."""
    points = [start]
    for index in itertools.count():
        if goals and index < _STEPS:
            speeds = [
                _pursuit(now, goal.toward(goal.speed, index * STEP), own)
                for now, goal, own in zip(points[-1], goals, limits, strict=True)
            ]
        elif index and not any(axis.speed for axis in points[-1]):
            break
        else:
            speeds = [0.0] * len(start)
        points.append(tuple(map(_step, points[-1], speeds, limits)))
    return points


def sample(points: Trajectory, seconds: float) -> Point:
    index, rest = divmod(max(seconds, 0.0), STEP)
    if index + 1 >= len(points):
        return points[-1]
    pairs = zip(points[int(index)], points[int(index) + 1], strict=True)
    return tuple(a.toward(a.speed + (b.speed - a.speed) * rest / STEP, rest) for a, b in pairs)


def urgency(now: Motion, goal: Motion) -> float:
    """The speed that a goal asks of an axis, apart from the limits."""
    return goal.speed + _GAIN * (goal.angle - now.angle)


def _pursuit(now: Motion, goal: Motion, limits: Limits) -> float:
    """The speed to have after the next step."""
    error = goal.angle - now.angle + (goal.speed - now.speed) * STEP / 2
    braking = math.sqrt(2 * _BRAKING_SHARE * limits.acceleration * abs(error))
    return goal.speed + math.copysign(min(_GAIN * abs(error), braking), error)


def _step(now: Motion, wanted: float, limits: Limits) -> Motion:
    """As near to a speed as the limits allow."""
    change = limits.acceleration * STEP
    coasted = now.angle + now.speed * STEP / 2
    up, down = (
        min(_fastest(room, limits.acceleration), limits.speed)
        for room in (limits.highest - coasted, coasted - limits.lowest)
    )
    speed = min(max(wanted, -down), up)
    speed = min(max(speed, now.speed - change), now.speed + change)
    return Motion(limits.clamp(now.toward(speed, STEP).angle), speed)


def _fastest(room: float, acceleration: float) -> float:
    """The speed after the next step, from which it still stops within so many radians.

    It leaves a step's travel spare, since a plan may start between two points of the last one.
    """
    spare = 1.5 * acceleration * STEP
    return math.sqrt(spare**2 + 2 * acceleration * max(room, 0.0)) - spare
