"""Decides whether the robot may move. It advances only while its inputs show that to be safe."""

from __future__ import annotations

import math
from collections import deque

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.control.clearance import Clearance
from csrdcf_ros.robot.control.controller import Controller, Observation, is_blind
from csrdcf_ros.robot.control.directions import Angles
from csrdcf_ros.robot.control.joint_history import JointHistory
from csrdcf_ros.robot.follower.confirmations import Confirmations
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
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.tracking.track import Report

_VERIFIED_AGE = (
    2.0  # seconds, unless the user sets them; the verifier answers several times in that
)
_CLEARANCE = (
    1.3  # metres, unless the user sets them: 1 m, and what someone walks in a reaction time
)
_MAX_STEP = 0.1  # seconds of acceleration between two commands
_TREND = 0.4  # seconds over which the gap's closing is measured
_BRAKING = 0.5  # seconds for which it is looked ahead
_ASIDE = 0.25  # radians from which a target counts as leaving to one side


def _seconds_unseen(seen: Observation) -> float:
    """A target may have been LOST since before this controller started, as a saved one is."""
    last_seen = seen.target.last_seen
    return abs(seen.stamp - last_seen / SECOND) if last_seen else 0.0


class Follower(Controller[FollowerSettings]):
    """Its `reason` is None also if the target is simply near enough.

    Attributes:
        joints: of the head that carries the camera, if there is one.
    """

    def __init__(self, settings: FollowerSettings) -> None:
        super().__init__(settings)
        self.joints = JointHistory() if settings.pan_joint or settings.tilt_joint else None
        self.clearance = Clearance()
        self.confirmations = Confirmations()
        self._had_position = False
        self._first_height = math.nan  # of the target's first box, as a share of the image's
        self._plan: tuple[Command, Reason | None] = STOP, Reason.NO_TRACKS
        self._sent = STOP
        self._sent_at = -math.inf
        self._seen: float | None = None  # when the target last was in view, since the user's word
        self._is_waiting = False  # for that word, after a long loss
        self._side = 0.0
        self._distances: deque[tuple[float, float]] = deque(maxlen=256)

    @property
    def is_idle(self) -> bool:
        """Whether it stands still for a reason, so that another controller may have the base."""
        return self.reason is not None and self._sent == STOP

    @property
    def waits_for_user(self) -> bool:
        return self._is_waiting or super().waits_for_user

    def command(self, now: float) -> Command:
        interruption = self._interruption(now)
        goal, self.reason = (STOP, interruption) if interruption else self._plan
        seconds = min(max(now - self._sent_at, 0), _MAX_STEP)
        self._sent = approach(self._sent, goal, seconds, self.settings)
        self._sent_at = now
        return self._sent

    def _stop(self, reason: Reason) -> None:
        self._plan = (STOP, reason)
        self._side = 0.0

    def _on_resume(self) -> None:
        """To resume is also to accept the lack of depth."""
        self._had_position = False
        self.clearance.has_depth = False

    def _on_new_target(self, id: str) -> None:
        self.confirmations.forget(id)
        self._first_height = math.nan

    def _on_choice(self) -> None:
        self._seen = None
        self._is_waiting = False

    def _take(self, seen: Observation, now: float) -> None:
        head = self.joints.at(seen.stamp) if self.joints else Angles()
        if seen.target.result.state == TrackState.LOST:
            self._plan = self._search(seen, now), Reason.LOST
            if self._seen is None and not seen.target.is_sought:
                self._seen = now - _seconds_unseen(seen)
        elif self._waits_after_loss(seen.target.id, now):
            self._stop(Reason.LONG_LOSS)
        elif head is None:
            is_heard = self.joints and self.joints.latest(now)
            self._stop(Reason.NO_JOINTS_AT_STAMP if is_heard else Reason.NO_JOINTS)
        else:
            self._plan = self._follow(seen, head, now)

    def _search(self, seen: Observation, now: float) -> Command:
        can_see = not is_blind(seen.target) and seen.caution not in IMAGE_FAULTS
        if can_see and self._seen is not None and now - self._seen < self.settings.search_seconds:
            return Command(0.0, self._side * self.settings.max_angular_speed / 2)
        return STOP

    def _waits_after_loss(self, id: str, now: float) -> bool:
        """Nobody expects a robot that has long stood still to set off by itself."""
        if self._seen is not None and 0 < self.settings.max_lost_seconds < now - self._seen:
            self._is_waiting = True
        if self.confirmations.age(id, now) <= _VERIFIED_AGE:
            self._is_waiting = False
        return self._is_waiting

    def _follow(self, seen: Observation, head: Angles, now: float) -> tuple[Command, Reason | None]:
        """With a reason not to advance it only turns, which keeps the target in view."""
        if seen.caution in IMAGE_FAULTS:
            return STOP, seen.caution
        target = locate(
            seen.target, seen.image_size, head, self._target_height(seen), self.settings
        )
        if math.isnan(target.angle):
            return STOP, Reason.BAD_TRACK
        self._seen = now
        self._side = math.copysign(1, target.angle) if abs(target.angle) > _ASIDE else 0.0
        if target.distance > 0:
            self._had_position = True
        reason = seen.caution or self._objection(seen.target, target, now)
        delay = self.latency.delay()
        distance = target.distance if self._had_position else target.distance_by_size
        distance = math.nan if reason else self._foreseen(distance, delay, now)
        command = steer(target.angle, distance, delay, self.settings)
        if command.forward > 0:
            reason = self._obstacle(head, now)
        return command._replace(forward=0.0) if reason else command, reason

    def _target_height(self, seen: Observation) -> float:
        height = seen.target.result.box.height
        if math.isnan(self._first_height) and seen.image_size[1] and 1 <= height < math.inf:
            self._first_height = height / seen.image_size[1]
        return self.settings.target_height or self._first_height

    def _objection(self, target: Report, seen: TargetPosition, now: float) -> Reason | None:
        if target.result.state != TrackState.TRACKING:
            return Reason.UNCERTAIN
        if not self._is_verified(target.id, now):
            return Reason.NOT_VERIFIED
        if self._had_position:
            return None if seen.distance > 0 else Reason.NO_POSITION
        if math.isnan(seen.distance_by_size):
            return Reason.BAD_TRACK
        if seen.is_truncated and seen.distance_by_size > self.settings.distance:
            return Reason.CUT_OFF
        return None

    def _is_verified(self, id: str, now: float) -> bool:
        """Lately enough, or it need not be."""
        max_age = self.settings.max_verified_age
        if max_age < 0:
            max_age = _VERIFIED_AGE if self.confirmations.has_verifier(id) else 0.0
        return not max_age or self.confirmations.age(id, now) <= max_age

    def _obstacle(self, head: Angles, now: float) -> Reason | None:
        settings = self.settings
        if not settings.min_clearance:
            return None
        is_given = settings.min_clearance > 0
        metres = settings.min_clearance if is_given else min(_CLEARANCE, settings.distance)
        if objection := self.clearance.objection(metres, is_given, now):
            return objection
        heading = math.remainder(math.radians(settings.camera_yaw) + head.pan, math.tau)
        if self.clearance.has_depth and abs(heading) > math.radians(settings.field_of_view / 2):
            return Reason.LOOKING_ASIDE
        return None

    def _foreseen(self, distance: float, delay: float, now: float) -> float:
        """The distance once the robot could have stopped. That only ever slows an advance."""
        past = self._distances
        while len(past) > 1 and now - past[1][0] >= _TREND:
            past.popleft()
        past.append((now, distance))
        closing = max(past[0][1] - distance, 0) / max(now - past[0][0], _TREND)
        return max(distance - closing * (delay + _BRAKING), min(distance, self.settings.distance))
