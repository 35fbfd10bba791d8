"""The goals of the action `~/track`, each of which lasts as long as its target."""

from __future__ import annotations

import enum
import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.tracking.replies import OVERRULED, refuse, to_message
from csrdcf_ros.robot.tracking.request_queue import Request
from csrdcf_ros.robot.tracking.starts import Starts
from csrdcf_ros.robot.tracking.track import Report, Target
from csrdcf_ros.robot.tracking.track_manager import TrackManager

_FIRST_FRAME = 5.0  # seconds that a goal waits for a camera that has never sent anything


class Ending(enum.IntEnum):
    """The values are the error codes of the action."""

    CANCELLED = 1
    LOST = 2
    REPLACED = 3
    CAMERA_SILENT = 4
    STOPPED = 5
    REFUSED = 6
    FAILED = 7


@dataclass(eq=False)
class Goal:
    """Its two functions are called on the thread that owns the targets."""

    id: str
    lost_timeout: float  # seconds; 0 means for ever
    on_report: Callable[[Report], None]
    on_end: Callable[[Ending, str], None]
    reply: Future[str] = field(default_factory=Future)  # to the request that starts its target
    target: Target | None = None
    began: float = field(default_factory=time.monotonic)
    lost_since: float = math.inf


class Goals:
    """Only the thread that owns the targets may call it."""

    def __init__(self, targets: TrackManager, starts: Starts) -> None:
        self._targets = targets
        self._starts = starts
        self._open: list[Goal] = []

    def __bool__(self) -> bool:
        return bool(self._open)

    def add(self, goal: Goal, request: Request) -> None:
        goal.id = self._targets.full_id(goal.id)
        self._open.append(goal)
        goal.reply.add_done_callback(lambda _: self._on_reply(goal))
        try:
            request(goal.reply)
        except ValueError as error:
            refuse(goal.reply, error)

    def cancel(self, goal: Goal) -> None:
        self._end_if_gone(goal)  # so that it does not stop a target that has replaced its own
        self._give_up(goal, Ending.CANCELLED, "the goal was cancelled")

    def report(self, reports: list[Report]) -> None:
        """Take the targets of one frame."""
        now = time.monotonic()
        for goal in list(self._open):
            if goal.target is not self._targets.active.get(goal.id):
                continue
            for report in reports:
                if report.id == goal.id:
                    goal.on_report(report)
                    self._watch_loss(goal, report, now)

    def review(self, is_camera_silent: bool, has_had_frames: bool) -> None:
        """End the goals that are over."""
        for goal in list(self._open):
            self._end_if_gone(goal)
            is_overdue = not has_had_frames and time.monotonic() - goal.began > _FIRST_FRAME
            if is_camera_silent or is_overdue:
                self._give_up(goal, Ending.CAMERA_SILENT, "the camera is silent")

    def abandon(self) -> None:
        """The node ends. The targets stay, so that they are saved."""
        for goal in list(self._open):
            self._end(goal, Ending.FAILED, "the tracker has ended")

    def _on_reply(self, goal: Goal) -> None:
        error = goal.reply.exception()
        if error is None:
            goal.target = self._targets.newest(goal.id)
            for other in list(self._open):
                if other is not goal and other.target is goal.target:
                    self._end(other, Ending.REPLACED, "a later goal has taken the target over")
        elif isinstance(error, ValueError) and str(error) != OVERRULED:
            self._end(goal, Ending.REFUSED, to_message(error))

    def _watch_loss(self, goal: Goal, report: Report, now: float) -> None:
        """The search for a picture goes on until it is found."""
        if report.result.state != TrackState.LOST or report.is_sought:
            goal.lost_since = math.inf
            return
        goal.lost_since = min(goal.lost_since, now)
        if 0 < goal.lost_timeout < now - goal.lost_since:
            cause = f": {report.result.cause.value}" if report.result.cause else ""
            self._give_up(goal, Ending.LOST, f"it was LOST for {goal.lost_timeout:g} s{cause}")

    def _end_if_gone(self, goal: Goal) -> None:
        target = goal.target
        if not goal.reply.done() or (target and target is self._targets.newest(goal.id)):
            return
        if self._targets.knows(goal.id) or self._starts.clicks.knows(goal.id):
            self._end(goal, Ending.REPLACED, f"another target has taken the id {goal.id!r}")
        elif target and target.result.ended:
            self._end(goal, Ending.LOST, "it was LOST for end_after_lost_frames")
        elif target and target.failure:
            self._end(goal, Ending.FAILED, target.failure)
        else:
            self._end(goal, Ending.STOPPED, "the target was stopped")

    def _give_up(self, goal: Goal, ending: Ending, reason: str) -> None:
        """Its target is stopped, since nobody would be left to watch what the robot does."""
        if goal in self._open:
            self._starts.stop(goal.id)(Future())
            self._end(goal, ending, reason)

    def _end(self, goal: Goal, ending: Ending, reason: str) -> None:
        if goal in self._open:
            self._open.remove(goal)
            goal.on_end(ending, reason)
