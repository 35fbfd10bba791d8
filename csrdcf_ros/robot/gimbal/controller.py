"""The steering of heads and gimbals. It moves one only while its inputs are fresh."""

from __future__ import annotations

import math
from typing import NamedTuple, TypeVar

import numpy as np

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.control.controller import Controller, Observation, is_blind
from csrdcf_ros.robot.control.directions import Angles
from csrdcf_ros.robot.control.joint_history import JointHistory, Reading
from csrdcf_ros.robot.gimbal.field_of_view import FieldOfView
from csrdcf_ros.robot.gimbal.head_monitor import USUAL_LAG, HeadMonitor
from csrdcf_ros.robot.gimbal.predictions import Predictions
from csrdcf_ros.robot.gimbal.settings import PointingSettings
from csrdcf_ros.robot.gimbal.sign_check import SignCheck
from csrdcf_ros.robot.gimbal.target_direction import TargetDirection
from csrdcf_ros.robot.gimbal.trajectory import STEP, Limits, Motion, Point, Trajectory, plan, sample
from csrdcf_ros.robot.reasons import Reason

WANTED_INTERVAL = 0.1  # seconds between two readings; slower ones make it steer more gently
_MAX_INTERVAL = 0.45  # the same, from which it does not steer
_OUT_OF_VIEW = Reason.LOST, Reason.NO_TARGET, Reason.ENDED
_WRONG_SIGNS = Reason.WRONG_PAN_SIGN, Reason.WRONG_TILT_SIGN
_PAST_LIMIT = math.radians(3)  # a head may rest so far outside its limits
_AT_HOME = math.radians(0.1)
_SETTLING = 1.0  # seconds after a trajectory's end, from which the next starts at the head
_MAX_AHEAD = 0.4  # seconds at top speed, by which a trajectory may be ahead of the head
_MAX_PHASE = 0.5  # the rate's gain times the delay of its loop, which swings for ever at pi / 2
_WATCH = 2.0  # seconds after a takeover, in which a late command of ours may still show
_HANDOVER = 0.3  # seconds in which the command of whoever took over shows in the readings
_MAX_SHIFT = 0.12  # seconds from which an error of the stamps gets a warning
_MAX_VIEW_ERROR = 2.0  # the factor from which a wrong field of view gets a warning

Values = TypeVar("Values", bound=PointingSettings)


class HeadCommand(NamedTuple):
    """The same command for a head that takes positions, and for one that takes rates."""

    trajectory: Trajectory  # it ends at rest
    rates: Angles  # radians a second


class Gimbal(Controller[Values]):
    """`clock` is the time of the stamps and of the trajectories.

    Args:
        axes: whether it can pan, and whether it can tilt. A missing axis stands at 0.

    Attributes:
        limits: of the pan and of the tilt.
        wants_control: it has somewhere to turn to.
        has_yielded: another has moved the head, and no command to track has come since.
    """

    def __init__(self, settings: Values, axes: tuple[bool, bool] = (True, True)) -> None:
        super().__init__(settings)
        self.joints = JointHistory()
        self.view = FieldOfView()
        self.predictions = Predictions()
        self.limits: tuple[Limits, Limits] = settings.limits()
        self.wants_control = False
        self._axes = axes
        self._monitor = HeadMonitor(self.joints)
        self._direction = TargetDirection(self._monitor.path)
        self._signs = SignCheck(), SignCheck()
        self._objection: Reason | None = Reason.NO_TRACKS
        self._plan: Trajectory = []
        self._planned_at = -math.inf
        self._is_steering = False
        self._stopped_at: float | None = None  # until the readings show that the head rests
        self._yielded_at: float | None = None
        self._last_in_view: float | None = None  # None once it is home, and before any target

    @property
    def has_yielded(self) -> bool:
        return self._yielded_at is not None

    @property
    def waits_for_user(self) -> bool:
        return self.has_yielded or super().waits_for_user

    @property
    def is_stopping(self) -> bool:
        """Whether the head has yet to show that it has stopped."""
        return self._stopped_at is not None

    def command(self, clock: float, now: float, has_control: bool = True) -> HeadCommand | None:
        """The next command, or None if the head is to be left alone. Call it about every STEP."""
        reading = self.joints.latest(now)
        if reading and self._monitor.is_moved_by_another(reading):
            self.give_way(clock)
        start = self._start(reading, clock)
        self.reason = self._reason(reading, start, now)
        goals = self._goals(start, reading, clock) if start and reading else None
        self.wants_control = goals is not None
        if start and reading and goals and has_control:
            return self._pursue(start, goals, reading, clock)
        return self._brake(start, reading, clock, has_control)

    def give_way(self, clock: float) -> None:
        """A person or another program has taken the head."""
        if self._yielded_at is None:
            self._yielded_at = clock
        self._last_in_view = None

    def expect_motion(self, clock: float) -> None:
        """The head may still be obeying a command of ours, so stop it."""
        self._stopped_at = clock
        self._monitor.begin_stop(clock)

    def assume_stopped(self, now: float) -> None:
        """The head has surely had the stop. Only one that visibly turns on gets it again."""
        reading = self.joints.latest(now)
        if not (reading and (self.has_yielded or self._monitor.is_running_on(reading))):
            self._end_stop()

    def restart(self) -> None:
        """Forget all angles, since their frame has changed."""
        self.joints.clear()
        self._monitor.clear()
        self._plan = []
        self._stop(Reason.NO_JOINTS)

    def warning(self, now: float) -> str:
        """What is amiss although it steers, if anything."""
        reading = self.joints.latest(now)
        if self.reason or not reading:
            return ""
        if self._monitor.is_stalled(reading):
            return "the head does not follow its commands; check its motors, controller and limits"
        if self._direction.usual_fit.scale < 1 / _MAX_VIEW_ERROR:
            return (
                "the picture moves more than the field of view explains, so the head steers "
                "gently; after a zoom, give the new camera_info, CAMERA_FOV_STATUS or field_of_view"
            )
        if abs(self._direction.usual_fit.shift) > _MAX_SHIFT:
            return (
                "the picture moves earlier or later than the head's angles say, so the head steers "
                "gently; stamp the images and the angles when they are taken"
            )
        if self.joints.interval > 2 * WANTED_INTERVAL:
            return "the head's angles come slowly, so it steers gently; send 10 or more a second"
        return ""

    def _on_choice(self) -> None:
        self._yielded_at = None
        self._direction = TargetDirection(
            self._monitor.path
        )  # the camera may have zoomed meanwhile
        for sign in self._signs:
            sign.restart()
        if not self._is_steering:
            self._monitor.clear()

    def _stop(self, reason: Reason) -> None:
        self._objection = reason
        self._direction.lose_sight()
        for sign in self._signs:
            if reason == Reason.LOST:
                sign.lose_sight()
            elif not sign.is_wrong:
                sign.restart()

    def _take(self, seen: Observation, now: float) -> None:
        seen = self.predictions.completed(seen)
        head = self.joints.at(seen.stamp)
        ray = self.view.bearing(seen, self.settings)
        if seen.caution or is_blind(seen.target):
            self._stop(seen.caution or Reason.NO_TRACKS)
        elif seen.target.result.state == TrackState.LOST:
            self._stop(Reason.LOST)
        elif math.isnan(ray.right):
            self._stop(Reason.BAD_TRACK)
        elif head is None:
            self._stop(Reason.NO_JOINTS_AT_STAMP)
        else:
            offset = ray.offset(head)
            self._direction.add(seen.stamp, offset)
            self._objection = None
            if self._is_steering or any(sign.is_suspect for sign in self._signs):
                for axis, sign in enumerate(self._signs):
                    sign.add(seen.stamp, head[axis], offset[axis])

    def _reason(self, reading: Reading | None, start: Point | None, now: float) -> Reason | None:
        if interruption := self._interruption(now):
            return interruption
        if self.has_yielded:
            return Reason.TAKEN_OVER
        if self.joints.interval > _MAX_INTERVAL:
            return Reason.SLOW_JOINTS
        if reading is None:
            return Reason.NO_JOINTS
        for sign, reason in zip(self._signs, _WRONG_SIGNS, strict=True):
            if sign.is_suspect:
                return reason if sign.is_wrong else Reason.CHECKING_SIGN
        return self._objection or (None if start else Reason.PAST_LIMITS)

    def _start(self, reading: Reading | None, clock: float) -> Point | None:
        """Where the last trajectory is now. After a rest, where the head is, if that is allowed."""
        elapsed = clock - self._planned_at
        if self._plan and 0 <= elapsed < len(self._plan) * STEP + _SETTLING:
            return sample(self._plan, elapsed)
        if reading is None:
            return None
        start = []
        for angle, limits, has_axis in zip(reading.angles, self.limits, self._axes, strict=True):
            if has_axis and abs(limits.clamp(angle) - angle) > _PAST_LIMIT:
                return None
            start.append(Motion(limits.clamp(angle)))
        return tuple(start)

    def _goals(self, start: Point, reading: Reading, clock: float) -> list[Motion] | None:
        if self.reason is None:
            self._last_in_view = clock
            goals = self._direction.goals(start, clock + self._monitor.lag, self.joints.interval)
        elif self._is_due_home(clock):
            goals = self._home(start)
        else:
            return None
        reachable = []
        for axis, goal in enumerate(goals):
            limits = self.limits[axis]
            reach = _MAX_AHEAD * limits.speed
            near = min(max(goal.angle, reading.angles[axis] - reach), reading.angles[axis] + reach)
            angle = limits.clamp(near) if self._axes[axis] else start[axis].angle
            reachable.append(goal if self._axes[axis] and angle == goal.angle else Motion(angle))
        return reachable

    def _is_due_home(self, clock: float) -> bool:
        if self._last_in_view is None or self.reason not in _OUT_OF_VIEW:
            return False
        return 0 < self.settings.home_after <= clock - self._last_in_view

    def _home(self, start: Point) -> list[Motion]:
        pan = math.radians(self.settings.home_pan)
        if math.isinf(self.limits[0].highest):  # the short way round
            pan = start[0].angle + math.remainder(pan - start[0].angle, math.tau)
        home = [
            self.limits[0].clamp(pan),
            self.limits[1].clamp(math.radians(self.settings.home_tilt)),
        ]
        distances = [abs(angle - now.angle) for angle, now in zip(home, start, strict=True)]
        if max(np.multiply(distances, self._axes)) < _AT_HOME:
            self._last_in_view = None
        return [Motion(angle) for angle in home]

    def _pursue(
        self, start: Point, goals: list[Motion], reading: Reading, clock: float
    ) -> HeadCommand:
        self._is_steering = True
        self._end_stop()
        self._plan = plan(start, goals, self.limits)
        self._planned_at = clock
        age = max(clock - reading.stamp, self.joints.interval)
        # To make up for the lag itself would overshoot, so the goals lead by it instead.
        shortfall = self._monitor.shortfall(reading, USUAL_LAG)
        correction = _MAX_PHASE / (age + USUAL_LAG) * shortfall
        speeds = [motion.speed for motion in self._plan[1]]
        fastest = np.array([limits.speed for limits in self.limits])
        rates = Angles(*np.clip(speeds + correction, -fastest, fastest).tolist())
        self._monitor.record(clock, start, rates, reading)
        return HeadCommand(self._plan, rates)

    def _brake(
        self, start: Point | None, reading: Reading | None, clock: float, has_control: bool
    ) -> HeadCommand | None:
        was_steering = self._is_steering
        self._is_steering = False
        if was_steering:
            self.expect_motion(clock)
        if self.has_yielded or not has_control:
            self._plan = []
        if start:
            self._monitor.record(clock, start, Angles(*(axis.speed for axis in start)), None)
        if not self._needs_stop(reading, clock):
            return None
        if start is None or not (was_steering or reading) or not self._plan:
            return HeadCommand([], Angles())
        if was_steering:
            self._plan = plan(start, None, self.limits)
            self._planned_at = clock
        return HeadCommand(plan(start, None, self.limits), Angles())

    def _needs_stop(self, reading: Reading | None, clock: float) -> bool:
        """After a takeover, a stop would cancel the other's command, unless ours still holds."""
        if self._stopped_at is None:
            return False
        if self._yielded_at is None:
            if reading and self._monitor.has_rested(reading, self._stopped_at):
                self._end_stop()
            return self.is_stopping
        if not reading or reading.stamp < self._yielded_at + _HANDOVER:
            return False
        is_running_on = self._monitor.is_running_on(reading)
        if is_running_on is False and reading.stamp > self._yielded_at + _WATCH:
            self._end_stop()
        return bool(is_running_on)

    def _end_stop(self) -> None:
        self._stopped_at = None
        self._monitor.end_stop()
