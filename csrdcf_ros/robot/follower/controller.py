"""Decides whether the robot may move. It advances only while its inputs show that to be safe."""

from __future__ import annotations

import math
from collections import deque

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.control.clearance import Clearance
from csrdcf_ros.robot.control.controller import Controller, Observation, is_blind
from csrdcf_ros.robot.control.directions import Angles
from csrdcf_ros.robot.control.joint_history import JointHistory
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


class Follower(Controller[FollowerSettings]):
    """Its `reason` is None also if the target is simply near enough.

    Attributes:
        joints: of the head that carries the camera, if there is one.
    """

    def __init__(self, settings: FollowerSettings) -> None:
        super().__init__(settings)
        self.joints = JointHistory() if settings.pan_joint or settings.tilt_joint else None
        self.clearance, self._had_position = Clearance(), False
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
        """To resume is also to accept the lack of depth."""
        self._had_position &= paused or not self._paused
        super().pause(paused)

    def take_verified(self, ages: dict[str, float], now: float) -> None:
        self._verified = {id: now - age for id, age in ages.items()}

    def command(self, now: float) -> Command:
        interruption = self._interruption(now)
        goal, self.reason = (STOP, interruption) if interruption else self._plan
        seconds = min(max(now - self._sent_at, 0), _MAX_STEP)
        self._sent, self._sent_at = approach(self._sent, goal, seconds, self.settings), now
        return self._sent

    def _stop(self, reason: Reason) -> None:
        self._plan, self._side = (STOP, reason), 0.0

    def _take(self, seen: Observation, now: float) -> None:
        head = self.joints.at(seen.stamp) if self.joints else Angles()
        if seen.is_new:
            self._verified.pop(seen.target.id, None)
        if seen.target.result.state == TrackState.LOST:
            self._plan = self._search(seen, now), Reason.LOST
        elif head is None:
            is_heard = self.joints and self.joints.latest(now)
            self._stop(Reason.NO_JOINTS_AT_STAMP if is_heard else Reason.NO_JOINTS)
        else:
            position = locate(seen.target, seen.image_size, head, self.settings)
            self._plan = self._follow(seen.target, position, seen.caution, now)

    def _search(self, seen: Observation, now: float) -> Command:
        can_see = not is_blind(seen.target) and seen.caution not in IMAGE_FAULTS
        if now - self._seen < self.settings.search_seconds and can_see:
            return Command(0.0, self._side * self.settings.max_angular_speed / 2)
        return STOP

    def _follow(
        self, target: Report, seen: TargetPosition, caution: Reason | None, now: float
    ) -> tuple[Command, Reason | None]:
        """With a reason not to advance it only turns, which keeps the target in view."""
        if math.isnan(seen.angle):
            return STOP, Reason.BAD_TRACK
        self._seen, self._side = now, math.copysign(abs(seen.angle) > _ASIDE, seen.angle)
        self._had_position |= seen.distance > 0
        reason = caution or self._objection(target, seen, now)
        delay = self.latency.delay(self.settings.max_age)
        if reason in IMAGE_FAULTS:
            return STOP, reason
        distance = seen.distance if self._had_position else seen.distance_by_size
        distance = math.nan if reason else self._foreseen(distance, delay, now)
        command = steer(seen.angle, distance, delay, self.settings)
        if command.forward > 0:  # it may still back away
            reason = self.clearance.objection(self.settings.min_clearance, now)
        return command._replace(forward=0.0) if reason else command, reason

    def _objection(self, target: Report, seen: TargetPosition, now: float) -> Reason | None:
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
