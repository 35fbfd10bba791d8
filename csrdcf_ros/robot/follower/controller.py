"""Decides whether the robot may move. It advances only while its inputs show that to be safe."""

from __future__ import annotations

import math
from collections import deque

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.control.cautions import Cautions
from csrdcf_ros.robot.control.latency_monitor import LatencyMonitor
from csrdcf_ros.robot.control.target_selector import TargetSelector
from csrdcf_ros.robot.follower.control_law import (
    STOP,
    Command,
    TargetPosition,
    approach,
    locate,
    steer,
)
from csrdcf_ros.robot.follower.settings import FollowerSettings
from csrdcf_ros.robot.reasons import IMAGE_FAULTS, Reason
from csrdcf_ros.robot.tracking.track import Report

_IDLE = {Reason.NO_TRACKS, Reason.NO_TARGET, Reason.ENDED, Reason.PAUSED, Reason.LOST}
_MAX_STEP = 0.1  # seconds of acceleration between two commands
_TREND, _BRAKING = 0.4, 0.5  # seconds: over which the gap's closing is measured, and looked ahead
_ASIDE = 0.25  # radians from which a target counts as leaving to one side


def _is_blind(report: Report) -> bool:
    """LOST with no confidence at all means that the camera has stopped."""
    return report.result.state == TrackState.LOST and not report.result.confidence


class Follower:
    """Times are in seconds; see `LatencyMonitor`.

    Attributes:
        reason: why the last command does not advance, unless the target is simply near enough.
    """

    def __init__(self, settings: FollowerSettings) -> None:
        self.settings, self.latency, self.cautions = settings, LatencyMonitor(), Cautions()
        self.reason: Reason | None = Reason.NO_TRACKS
        self._selector, self._paused, self._had_position = TargetSelector(), False, False
        self._plan: tuple[Command, Reason | None] = STOP, Reason.NO_TRACKS
        self._sent, self._sent_at = STOP, -math.inf
        self._seen = -math.inf
        self._side = 0.0
        self._verified: dict[str, float] = {}  # by id, the time of the last confirmation
        self._distances: deque[tuple[float, float]] = deque(maxlen=256)

    @property
    def is_idle(self) -> bool:
        return self.reason in _IDLE and self._sent == STOP

    def pause(self, paused: bool) -> None:
        """To resume is also to accept the present delay, and the lack of depth."""
        if self._paused and not paused:
            self.latency.restart()
            self._had_position = False
        self._paused = paused

    def take_verified(self, ages: dict[str, float], now: float) -> None:
        self._verified = {id: now - age for id, age in ages.items()}

    def fail(self) -> None:
        self._plan = STOP, Reason.FAULT

    def observe(
        self,
        reports: list[Report],
        image_size: tuple[int, int],
        stamp: float,
        clock: float,
        now: float,
    ) -> None:
        if reports and all(map(_is_blind, reports)):
            self.latency.heard = now  # the tracker made that stamp up
        else:
            self.latency.observe(stamp, clock, now)
        self.cautions.count_tracks()
        target = self._selector.pick(reports, self.settings.target_id)
        needs_cautions = self.settings.require_cautions or self.cautions.has_publisher
        if isinstance(target, Reason):
            self._plan, self._side = (STOP, target), 0.0
        elif objection := self.latency.objection(self.settings.max_age):
            self._plan = STOP, objection
        elif needs_cautions and not (self.cautions.are_arriving or _is_blind(target)):
            self._plan = STOP, Reason.NO_CAUTIONS
        elif target.result.state == TrackState.LOST:
            self._plan = self._search(target, now), Reason.LOST
        else:
            self._plan = self._follow(target, locate(target, image_size, self.settings), now)

    def command(self, now: float) -> Command:
        goal, self.reason = self._plan
        if self._paused:
            goal, self.reason = STOP, Reason.PAUSED
        elif self.latency.is_silent(now, self.settings.timeout):
            goal, self.reason = STOP, Reason.NO_TRACKS
        seconds = min(max(now - self._sent_at, 0), _MAX_STEP)
        self._sent, self._sent_at = approach(self._sent, goal, seconds, self.settings), now
        return self._sent

    def _search(self, target: Report, now: float) -> Command:
        caution = self.cautions.about(target.id, now, self.latency.period)
        can_see = not _is_blind(target) and caution not in IMAGE_FAULTS
        if now - self._seen < self.settings.search_seconds and can_see:
            return Command(0.0, self._side * self.settings.max_angular_speed / 2)
        return STOP

    def _follow(
        self, target: Report, seen: TargetPosition, now: float
    ) -> tuple[Command, Reason | None]:
        """With a reason not to advance it only turns, which keeps the target in view."""
        if math.isnan(seen.angle):
            return STOP, Reason.BAD_TRACK
        self._seen, self._side = now, math.copysign(abs(seen.angle) > _ASIDE, seen.angle)
        self._had_position |= seen.distance > 0
        reason, delay = (
            self._objection(target, seen, now),
            self.latency.delay(self.settings.max_age),
        )
        if reason in IMAGE_FAULTS:
            return STOP, reason
        distance = seen.distance if self._had_position else seen.distance_by_size
        distance = math.nan if reason else self._foreseen(distance, delay, now)
        return steer(seen.angle, distance, delay, self.settings), reason

    def _objection(self, target: Report, seen: TargetPosition, now: float) -> Reason | None:
        if caution := self.cautions.about(target.id, now, self.latency.period):
            return caution
        if target.result.state != TrackState.TRACKING:
            return Reason.UNCERTAIN
        max_age = self.settings.max_verified_age
        if max_age and not now - self._verified.get(target.id, -math.inf) <= max_age:
            return Reason.NOT_VERIFIED
        if self._had_position:
            return None if seen.distance > 0 else Reason.NO_POSITION
        if math.isnan(seen.distance_by_size):
            return Reason.BAD_TRACK
        return (
            Reason.CUT_OFF
            if seen.is_truncated and seen.distance_by_size > self.settings.distance
            else None
        )

    def _foreseen(self, distance: float, delay: float, now: float) -> float:
        """The distance once the robot could have stopped. That only ever slows an advance."""
        past = self._distances
        while len(past) > 1 and now - past[1][0] >= _TREND:
            past.popleft()
        past.append((now, distance))
        closing = max(past[0][1] - distance, 0) / max(now - past[0][0], _TREND)
        return max(distance - closing * (delay + _BRAKING), min(distance, self.settings.distance))
