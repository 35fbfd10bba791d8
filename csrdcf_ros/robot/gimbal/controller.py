"""Decides where a head looks. It moves only while the tracks and the joints' angles are fresh."""

from __future__ import annotations

import math
from typing import TypeVar

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.control.controller import Controller, Observation, is_blind
from csrdcf_ros.robot.control.directions import Angles, bearing_of
from csrdcf_ros.robot.control.joint_history import JointHistory
from csrdcf_ros.robot.gimbal.estimators import HeadLag, TargetDirection
from csrdcf_ros.robot.gimbal.settings import PointingSettings
from csrdcf_ros.robot.gimbal.trajectory import STEP, Motion, Point, Trajectory, plan, sample
from csrdcf_ros.robot.reasons import Reason

_OUT_OF_VIEW = Reason.LOST, Reason.NO_TARGET, Reason.ENDED
_PAST_LIMIT = math.radians(3)  # a head may rest so far outside its limits
_AT_HOME = math.radians(0.1)
_SETTLING = 1.0  # seconds after a trajectory's end, from which the head may have been moved

Values = TypeVar("Values", bound=PointingSettings)


class Gimbal(Controller[Values]):
    """`clock` is the time of the stamps and of the trajectories.

    Args:
        axes: whether it can pan, and whether it can tilt. A missing axis stands at 0.
    """

    def __init__(self, settings: Values, axes: tuple[bool, bool] = (True, True)) -> None:
        super().__init__(settings)
        self.joints, self._axes = JointHistory(), axes
        self._direction, self._lag = TargetDirection(), HeadLag()
        self._objection: Reason | None = Reason.NO_TRACKS
        self._plan: Trajectory = []
        self._planned_at = -math.inf
        self.is_pursuing = False
        self._last_in_view: float | None = None  # None once it is home, and before any target

    def command(self, clock: float, now: float) -> Trajectory | None:
        """The next trajectory, or None if the last one stands. Call it about every STEP."""
        measured, limits = self.joints.latest(now), self.settings.limits()
        start = self._start(measured, clock)
        self.reason = self._interruption(now) or (self._objection if measured else Reason.NO_JOINTS)
        if measured and not (start or self.reason):
            self.reason = Reason.PAST_LIMITS
        goals = self._goals(start, clock) if start else None
        was_pursuing, self.is_pursuing = self.is_pursuing, bool(goals)
        if not (start and (goals or was_pursuing)):
            return None
        if measured:
            self._lag.add(start, measured, max(clock - self._planned_at, 0.0))
        self._plan, self._planned_at = plan(start, goals, limits), clock
        return self._plan

    def hold(self) -> None:
        """The last trajectory was not sent, so the next one starts where the head is."""
        self._plan = []

    def restart(self) -> None:
        """Forget all angles, since their frame has changed."""
        self.joints.clear()
        self.hold()
        self._stop(Reason.NO_JOINTS)

    def _stop(self, reason: Reason) -> None:
        self._objection = reason
        self._direction.clear()

    def _take(self, seen: Observation, now: float) -> None:
        head, ray = (
            self.joints.at(seen.stamp),
            bearing_of(seen.target, seen.image_size, self.settings),
        )
        if seen.caution or is_blind(seen.target):
            self._stop(seen.caution or Reason.NO_TRACKS)
        elif seen.target.result.state == TrackState.LOST:
            self._stop(Reason.LOST)
        elif math.isnan(ray.right):
            self._stop(Reason.BAD_TRACK)
        elif head is None:
            self._stop(Reason.NO_JOINTS_AT_STAMP)
        else:
            if seen.is_new:
                self._direction.clear()
            self._direction.add(seen.stamp, ray.centring(head))
            self._objection = None

    def _start(self, measured: Angles | None, clock: float) -> Point | None:
        """Where the last trajectory is now. After a rest, where the head is, if that is allowed."""
        if self._plan and 0 <= clock - self._planned_at < len(self._plan) * STEP + _SETTLING:
            return sample(self._plan, clock - self._planned_at)
        if measured is None:
            return None
        start = tuple(
            Motion(limits.clamp(angle))
            for angle, limits in zip(measured, self.settings.limits(), strict=True)
        )
        excess = (
            abs(s.angle - a) * has for s, a, has in zip(start, measured, self._axes, strict=True)
        )
        return start if max(excess) <= _PAST_LIMIT else None

    def _goals(self, start: Point, clock: float) -> list[Motion] | None:
        if self.reason is None:
            self._last_in_view = clock
            return self._reachable(self._direction.predicted(clock + self._lag.seconds), start)
        settings, since = self.settings, self._last_in_view
        if since is None or self.reason not in _OUT_OF_VIEW:
            return None
        if not 0 < settings.home_after <= clock - since:
            return None
        angles = Angles(math.radians(settings.home_pan), math.radians(settings.home_tilt))
        if math.isinf(settings.limits()[0].highest):  # the short way round
            angles = angles._replace(
                pan=start[0].angle + math.remainder(angles.pan - start[0].angle, math.tau)
            )
        home = self._reachable([Motion(angle) for angle in angles], start)
        if all(abs(a.angle - b.angle) < _AT_HOME for a, b in zip(home, start, strict=True)):
            self._last_in_view = None
        return home

    def _reachable(self, goals: list[Motion], start: Point) -> list[Motion]:
        found = []
        for goal, now, limits, has in zip(
            goals, start, self.settings.limits(), self._axes, strict=True
        ):
            angle = limits.clamp(goal.angle) if has else now.angle
            found.append(goal if has and angle == goal.angle else Motion(angle))
        return found
