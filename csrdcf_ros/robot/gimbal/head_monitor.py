"""Compares a head's readings with its commands: how it lags, and whether it obeys."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.control.directions import Angles
from csrdcf_ros.robot.control.joint_history import JointHistory, Reading
from csrdcf_ros.robot.gimbal.trajectory import Point

USUAL_LAG = 0.25  # seconds that a gimbal and its link take to respond
_KEPT = 100  # commands, which is 5 s
_MAX_LAG = 0.5  # seconds by which a head that obeys may trail its commands
_COMMAND_MEMORY = 1.25  # seconds for which a command can still show in the head's speed
_LAG_MEMORY = 1.0  # seconds
_SPEED_SPAN = 0.25  # seconds of readings that give the head's speed
_STEADY_SPAN = 0.15  # the same, twice over, that show a steady speed
_AT_REST = math.radians(1)  # a second; a gimbal's attitude drifts by less
_SLOW = math.radians(3)  # a second; a slower head shows its play and friction, and not its lag
_SPEED_TOLERANCE = 0.3  # share by which a head may be faster than it was told
_PLAY = math.radians(1)  # by which a head may be off its trajectory for no reason
_STALL_DISTANCE = math.radians(3)  # between a head at rest and its trajectory
_STALL_SECONDS = 1.5


class _Command(NamedTuple):
    clock: float
    angles: Array  # where the trajectory was
    travel: Array  # the integral of its speeds, which does not jump when it starts afresh
    speeds: Array  # (2, 2): of the trajectory and of the rates; the head obeys one of them


class HeadMonitor:
    """Arrays hold the pan and the tilt, in radians or in radians a second."""

    def __init__(self, joints: JointHistory) -> None:
        self._joints = joints
        self._commands: deque[_Command] = deque(maxlen=_KEPT)
        self._products = 0.0
        self._squares = 0.0
        self._planned_speeds = np.zeros(2)
        self._before_stop = np.zeros((1, 2))

    @property
    def lag(self) -> float:
        """The seconds by which the head trails its trajectory, by least squares."""
        lag = (self._products + USUAL_LAG * _SLOW**2) / (self._squares + _SLOW**2)
        return min(max(lag, 0.0), _MAX_LAG)

    def clear(self) -> None:
        self._commands.clear()

    def record(self, clock: float, planned: Point, speeds: Angles, reading: Reading | None) -> None:
        """Note where the trajectory is, and the speeds that the head is told to have."""
        if self._commands and clock < self._commands[-1].clock:
            self.clear()
        angles, planned_speeds = np.transpose(planned)
        travel = np.zeros(2)
        if self._commands:
            last = self._commands[-1]
            seconds = clock - last.clock
            travel = last.travel + (self._planned_speeds + planned_speeds) / 2 * seconds
            if reading and np.hypot(*planned_speeds) > _SLOW:
                self._learn_lag(reading, seconds)
        self._planned_speeds = planned_speeds
        self._commands.append(_Command(clock, angles, travel, np.array([planned_speeds, speeds])))

    def path(self, stamps: Array) -> Array:
        """The head's (..., 2) angles at some stamps. There must be a reading.

        Between two readings and after the last, the head is taken to move as it was told.
        """
        readings = self._joints.since(stamps.min())
        times = np.array([each.stamp for each in readings])
        departures = [each.angles for each in readings] - self._travel(times - self.lag)
        return _interpolate(stamps, times, departures) + self._travel(stamps - self.lag)

    def shortfall(self, reading: Reading, lag: float = 0.0) -> Array:
        """How far the head was behind its trajectory of so many seconds before a reading."""
        if not self._commands:
            return np.zeros(2)
        return self._at(reading.stamp - lag, "angles") - reading.angles

    def speeds(self, reading: Reading) -> Array | None:
        """The head's mean speeds just before a reading, if the earlier ones are there."""
        earlier = self._joints.at(reading.stamp - _SPEED_SPAN)
        return None if earlier is None else np.subtract(reading.angles, earlier) / _SPEED_SPAN

    def has_rested(self, reading: Reading, since: float) -> bool:
        """Whether readings after that time show the head at rest."""
        speeds = self.speeds(reading)
        if speeds is None or reading.stamp - _SPEED_SPAN < since:
            return False
        return bool(np.hypot(*speeds) < _AT_REST)

    def is_stalled(self, reading: Reading) -> bool:
        """Whether an axis has long stood still, away from its trajectory."""
        start = reading.stamp - _STALL_SECONDS
        earlier = self._joints.at(start)
        if earlier is None or not self._commands or self._commands[0].clock > start:
            return False
        is_still = abs(np.subtract(reading.angles, earlier)) < _AT_REST * _STALL_SECONDS
        was_away = abs(self._at(start, "angles") - earlier) > _STALL_DISTANCE
        is_away = abs(self.shortfall(reading)) > _STALL_DISTANCE
        return bool((is_still & was_away & is_away).any())

    def is_moved_by_another(self, reading: Reading) -> bool:
        """Whether an axis leaves its trajectory at a speed that no recent command explains."""
        speeds = self.speeds(reading)
        start = reading.stamp - self._joints.interval - _COMMAND_MEMORY
        if speeds is None or not self._commands or self._commands[0].clock > start:
            return False
        told = self._told_since(start)
        fastest = (1 + _SPEED_TOLERANCE) * np.where(speeds > 0, told.max(0), -told.min(0))
        is_leaving = np.sign(speeds) * self.shortfall(reading) < -_PLAY
        return bool((is_leaving & (abs(speeds) > fastest + _SLOW)).any())

    def is_running_on(self, reading: Reading) -> bool | None:
        """Whether it turns steadily at a speed that it was told to have before a pending stop.

        None if the earlier readings are missing.
        """
        span = max(_STEADY_SPAN, self._joints.interval)
        middle = self._joints.at(reading.stamp - span)
        first = self._joints.at(reading.stamp - 2 * span)
        if first is None or middle is None:
            return None
        earlier, speeds = np.diff([first, middle, reading.angles], axis=0) / span
        tolerance = _SPEED_TOLERANCE / 2 * np.hypot(*speeds)
        misfit = np.hypot(*(self._before_stop - speeds).T).min()
        is_steady = np.hypot(*(speeds - earlier)) < tolerance
        is_turning = np.hypot(*speeds) > _AT_REST / 4
        return bool(is_turning and is_steady and misfit < tolerance + _AT_REST / 2)

    def begin_stop(self, clock: float) -> None:
        """Until `end_stop`, the head may still be obeying one of the last commands."""
        self._before_stop = self._told_since(clock - _COMMAND_MEMORY)

    def end_stop(self) -> None:
        self._before_stop = np.zeros((1, 2))

    def _told_since(self, clock: float) -> Array:
        """(n, 2) speeds that the head may have been given from then on, zero included."""
        recent = [each.speeds for each in self._commands if each.clock >= clock]
        return np.vstack([np.zeros(2), self._before_stop, *recent])

    def _learn_lag(self, reading: Reading, seconds: float) -> None:
        span = 0.1
        speeds = (self._travel(reading.stamp) - self._travel(reading.stamp - span)) / span
        rate = min(seconds / _LAG_MEMORY, 1.0)
        self._products += rate * (float(self.shortfall(reading) @ speeds) - self._products)
        self._squares += rate * (float(speeds @ speeds) - self._squares)

    def _travel(self, clock: float | Array) -> Array:
        return self._at(clock, "travel") if self._commands else np.zeros((*np.shape(clock), 2))

    def _at(self, clock: float | Array, field: str) -> Array:
        """The trajectory's `angles` or `travel` at some times; it goes on past the last command."""
        clocks = np.array([each.clock for each in self._commands])
        values = np.array([getattr(each, field) for each in self._commands])
        beyond = np.multiply.outer(np.maximum(clock - clocks[-1], 0.0), self._planned_speeds)
        return _interpolate(clock, clocks, values) + beyond


def _interpolate(wanted: float | Array, times: Array, values: Array) -> Array:
    return np.stack([np.interp(wanted, times, axis) for axis in values.T], axis=-1)
