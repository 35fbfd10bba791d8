"""Carries out a ground station's commands to track, one at a time and in their order."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from pymavlink.dialects.v20 import common as mavlink

from csrdcf_ros.core.box import Box

Done = Callable[[bool], None]  # takes whether a request succeeded
Acknowledge = Callable[[int], None]  # takes a MAV_RESULT

_MAX_WAITING = 8  # commands
_START_INTERVAL = 0.2  # seconds; each start costs the tracker a few frames' time
_STOP_INTERVAL = 1.0  # seconds between two stops in a row that reach the tracker
_PROGRESS_INTERVAL = 0.4  # seconds; MAVSDK repeats a command that has had no answer for 0.5


class Targets(Protocol):
    """The tracker, in pixels. No call waits."""

    def start(self, box: Box, done: Done) -> None: ...

    def click(self, point: tuple[float, float], done: Done) -> None: ...

    def stop(self, done: Done) -> None: ...


@dataclass
class _Command:
    """Without a box it is a stop. With a point, the box is for a click that finds nothing."""

    acknowledge: Acknowledge
    answered_at: float
    box: Box | None = None
    point: tuple[float, float] | None = None


class TrackingCommands:
    """Each is acknowledged once the tracker has done it, and is in progress until then."""

    def __init__(self, targets: Targets) -> None:
        self._targets = targets
        self._queue: deque[_Command] = deque()  # the first one is with the tracker
        self._now = 0.0
        self._started_at = -math.inf
        self._stopped_at = -math.inf

    def tick(self, now: float, has_target: bool) -> None:
        self._now = now
        if has_target:
            self._stopped_at = -math.inf
        for command in self._queue:
            if now - command.answered_at >= _PROGRESS_INTERVAL:
                command.answered_at = now
                command.acknowledge(mavlink.MAV_RESULT_IN_PROGRESS)

    def start(self, box: Box, point: tuple[float, float] | None, acknowledge: Acknowledge) -> None:
        """The last place in the queue is kept for a stop."""
        if self._now - self._started_at < _START_INTERVAL or len(self._queue) >= _MAX_WAITING - 1:
            acknowledge(mavlink.MAV_RESULT_TEMPORARILY_REJECTED)
            return
        self._started_at = self._now
        self._add(_Command(acknowledge, self._now, box, point))

    def stop(self, acknowledge: Acknowledge) -> None:
        if len(self._queue) >= _MAX_WAITING:
            acknowledge(mavlink.MAV_RESULT_TEMPORARILY_REJECTED)
        elif not self._queue and self._now - self._stopped_at < _STOP_INTERVAL:
            acknowledge(mavlink.MAV_RESULT_ACCEPTED)
        else:
            is_behind_start = bool(self._queue) and self._queue[-1].box is not None
            self._add(_Command(acknowledge, self._now))
            if is_behind_start:  # which may take seconds, while the old target steers the gimbal
                self._targets.stop(lambda _: None)

    def _add(self, command: _Command) -> None:
        self._queue.append(command)
        if len(self._queue) == 1:
            self._begin(command)

    def _begin(self, command: _Command) -> None:
        self._stopped_at = -math.inf
        if command.point:
            self._targets.click(command.point, self._on_click)
        elif command.box:
            self._targets.start(command.box, self._finish)
        else:
            self._targets.stop(self._finish)

    def _on_click(self, success: bool) -> None:
        box = self._queue[0].box
        if not success and box and len(self._queue) == 1:
            self._targets.start(box, self._finish)
        else:
            self._finish(success)

    def _finish(self, success: bool) -> None:
        command = self._queue.popleft()
        if success and command.box is None:
            self._stopped_at = self._now
        command.acknowledge(mavlink.MAV_RESULT_ACCEPTED if success else mavlink.MAV_RESULT_FAILED)
        if self._queue:
            self._begin(self._queue[0])
