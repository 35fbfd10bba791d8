"""Gimbal protocol 2: takes control of a gimbal manager, and streams rates to it."""

from __future__ import annotations

import math
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from csrdcf_ros.robot.control.directions import Angles
from csrdcf_ros.robot.gimbal.controller import Gimbal
from csrdcf_ros.robot.gimbal.trajectory import STEP
from csrdcf_ros.robot.mavlink.settings import MavlinkSettings

_UNCHANGED, _RELEASE = -1, -3  # in place of an id
_RETRY, _STATUS_TIMEOUT = 1.0, 5.0  # seconds
_MAX_REQUESTS = 3  # for control, before the present holder is taken to keep it
_ZERO_REPEATS = 3  # a packet may be lost, and some gimbals would then turn for ever
_GAIN = 2.0  # rate for each radian by which the gimbal trails the trajectory
_YAW_FRAMES = 16 | 32 | 64  # GIMBAL_DEVICE_FLAGS: yaw lock, vehicle frame and earth frame


def _angles(w: float, x: float, y: float, z: float) -> Angles:
    """From a quaternion in a frame of forward, right and down. The yaw holds when it looks down."""
    ahead = w * w + x * x - y * y - z * z, 2 * (x * y + w * z), 2 * (x * z - w * y)
    yaw = math.atan2(2 * (w * z - x * y), w * w - x * x + y * y - z * z)  # of the right-hand axis
    return Angles(-yaw, math.atan2(ahead[2], ahead[0] * math.cos(yaw) + ahead[1] * math.sin(yaw)))


class GimbalClient:
    """It holds control only while it steers. Once another has taken it, a new target asks again."""

    def __init__(self, out: Any, gimbal: Gimbal[MavlinkSettings]) -> None:
        self._out, self._gimbal = out, gimbal
        self._own = gimbal.settings.system_id, gimbal.settings.component_id
        self._manager, self._device = 0, gimbal.settings.gimbal_id  # component 0 is every one
        self._holder: tuple[int, int] = (0, 0)
        self._heard = self._polled = self._requested = -math.inf
        self._requests, self._frame, self._pan = 0, 0, 0.0
        self._is_steering = self._has_yielded = False

    def fault(self, now: float) -> str:
        if not self._gimbal.settings.steer_gimbal:
            return ""
        if now - self._heard > _STATUS_TIMEOUT:
            return "no gimbal manager answers; check url and system_id"
        if self._has_yielded:
            return "another component controls the gimbal; choose the target again to take it back"
        return ""

    def allow(self) -> None:
        """The user has asked anew, so control may be taken again."""
        self._has_yielded = False

    def take(self, message: Any, clock: float, now: float) -> None:
        kind = message.get_type()
        if message.get_srcSystem() != self._own[0]:
            return
        if kind == "GIMBAL_MANAGER_STATUS" and self._device in (0, message.gimbal_device_id):
            self._manager, self._device = message.get_srcComponent(), message.gimbal_device_id
            self._holder = message.primary_control_sysid, message.primary_control_compid
            self._heard = now
            if self._is_steering and self._holder != self._own:
                self._yield()
        elif kind == "GIMBAL_DEVICE_ATTITUDE_STATUS":
            device = getattr(message, "gimbal_device_id", 0)
            if self._device in (device, message.get_srcComponent()) or (
                not device and message.get_srcComponent() == self._manager
            ):
                self._take_attitude(message, clock, now)

    def steer(self, clock: float, now: float) -> None:
        """Call about every STEP."""
        gimbal = self._gimbal
        trajectory, measured = gimbal.command(clock, now), gimbal.joints.latest(now)
        if gimbal.settings.steer_gimbal and now - self._polled >= _RETRY:
            self._poll(measured is None, now)
        is_wanted = gimbal.settings.steer_gimbal and gimbal.is_pursuing and not self.fault(now)
        if not (is_wanted and trajectory and measured):
            gimbal.hold()
            self.release()
        elif self._holder != self._own:
            self._request(now)
        else:
            self._is_steering, self._requests = True, 0
            limit = math.radians(gimbal.settings.max_speed)
            pan, tilt = (
                min(max(then.speed + _GAIN * (planned.angle - angle), -limit), limit)
                for planned, then, angle in zip(trajectory[0], trajectory[1], measured, strict=True)
            )
            self._send_rates(-tilt, -pan)

    def release(self) -> None:
        """Stop the gimbal, and give it up."""
        if self._is_steering:
            self._stop()
        if self._is_steering or self._requests:
            self._configure(_RELEASE, _RELEASE)
            self._holder, self._requested = (0, 0), -math.inf
        self._is_steering, self._requests = False, 0

    def _take_attitude(self, message: Any, clock: float, now: float) -> None:
        if not 0.8 < sum(each * each for each in message.q) < 1.2:
            return
        if message.flags & _YAW_FRAMES != self._frame:
            self._frame = message.flags & _YAW_FRAMES
            self._gimbal.restart()
        pan, tilt = _angles(*message.q)
        self._pan += math.remainder(pan - self._pan, math.tau)
        self._gimbal.joints.add(clock, Angles(self._pan, tilt), now)

    def _poll(self, needs_attitude: bool, now: float) -> None:
        """Some managers send their status only when asked."""
        self._polled = now
        self._command(mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAVLINK_MSG_ID_GIMBAL_MANAGER_STATUS)
        if needs_attitude and self._manager:
            attitude = mavlink.MAVLINK_MSG_ID_GIMBAL_DEVICE_ATTITUDE_STATUS
            self._command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, attitude, STEP * 1e6)

    def _request(self, now: float) -> None:
        self._gimbal.hold()
        if now - self._requested < _RETRY:
            return
        if self._requests >= _MAX_REQUESTS:
            self._yield()
            return
        self._requests, self._requested = self._requests + 1, now
        self._configure(*self._own)
        self._poll(False, now)

    def _yield(self) -> None:
        if self._is_steering:
            self._stop()
        self._is_steering, self._has_yielded, self._requests = False, True, 0

    def _stop(self) -> None:
        for _ in range(_ZERO_REPEATS):
            self._send_rates(0.0, 0.0)

    def _send_rates(self, up: float, right: float) -> None:
        """A quaternion of NaN selects the rates. A locked yaw stays locked."""
        flags = self._frame & mavlink.GIMBAL_MANAGER_FLAGS_YAW_LOCK
        target = self._own[0], self._manager, flags, self._device
        self._out.gimbal_manager_set_attitude_send(*target, [math.nan] * 4, 0.0, up, right)

    def _configure(self, system: int, component: int) -> None:
        values = system, component, _UNCHANGED, _UNCHANGED, 0, 0, self._device
        self._command(mavlink.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE, *values)

    def _command(self, command: int, *values: float) -> None:
        padded = *values, *[0.0] * (7 - len(values))
        self._out.command_long_send(self._own[0], self._manager, command, 0, *padded)
