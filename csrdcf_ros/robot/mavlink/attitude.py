"""A gimbal's attitude, in the frame in which a rate of zero holds it still."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import common as mavlink

from csrdcf_ros.robot.control.directions import Angles
from csrdcf_ros.robot.control.joint_history import Reading
from csrdcf_ros.robot.mavlink.boot_clock import BootClock

_IN_VEHICLE_FRAME = 32  # GIMBAL_DEVICE_FLAGS that older releases of pymavlink do not name
_IN_EARTH_FRAME = 64
_MAX_HEADING_AGE = 0.25  # seconds for which the vehicle's turn is taken to be steady
_MAX_WITHOUT_HEADING = 5  # readings that are dropped, before it does without the heading


class _Heading(NamedTuple):
    stamp: float
    yaw: float  # radians, to the right
    speed: float


class Attitude:
    """That is the earth's frame if the yaw is locked, and otherwise the vehicle's.

    A report in the other frame is converted with the vehicle's heading. If that is unknown, the
    angles stay in the report's frame, and the gimbal must be told to hold still in that one.

    Attributes:
        is_locked: the gimbal says that its yaw is locked to the earth.
        is_in_earth_frame: of the last reading.
    """

    def __init__(self) -> None:
        self.is_locked = False
        self.is_in_earth_frame = False
        self._gimbal_clock = BootClock()
        self._vehicle_clock = BootClock()
        self._heading = _Heading(-math.inf, 0.0, 0.0)
        self._without_heading = 0

    @property
    def lacks_heading(self) -> bool:
        return self._without_heading > 0

    def take_heading(self, message: Any, clock: float, now: float) -> None:
        """From the autopilot's ATTITUDE."""
        stamp = clock - self._vehicle_clock.delay(message.time_boot_ms, now)
        if math.isfinite(message.yaw + message.yawspeed):
            self._heading = _Heading(stamp, message.yaw, message.yawspeed)

    def read(self, message: Any, clock: float, now: float) -> Reading | None:
        """From GIMBAL_DEVICE_ATTITUDE_STATUS, if it is usable."""
        if not 0.8 < sum(each * each for each in message.q) < 1.2:
            return None
        stamp = clock - self._gimbal_clock.delay(message.time_boot_ms, now)
        pan, tilt = _angles(*message.q)
        self.is_locked = bool(message.flags & mavlink.GIMBAL_DEVICE_FLAGS_YAW_LOCK)
        is_report_in_earth_frame = self.is_locked
        if message.flags & (_IN_VEHICLE_FRAME | _IN_EARTH_FRAME):
            is_report_in_earth_frame = bool(message.flags & _IN_EARTH_FRAME)
        heading = 0.0
        if is_report_in_earth_frame != self.is_locked:
            heading = self._heading_at(stamp, message)
        if math.isfinite(heading):
            self._without_heading = 0
            self.is_in_earth_frame = self.is_locked
            return Reading(stamp, Angles(pan - heading if self.is_locked else pan + heading, tilt))
        self._without_heading += 1
        if self._without_heading <= _MAX_WITHOUT_HEADING:
            return None
        self.is_in_earth_frame = is_report_in_earth_frame
        return Reading(stamp, Angles(pan, tilt))

    def _heading_at(self, stamp: float, message: Any) -> float:
        """NaN if it is unknown. A sender that does not fill in `delta_yaw` leaves 0 there."""
        age = stamp - self._heading.stamp
        if abs(age) <= _MAX_HEADING_AGE:
            return self._heading.yaw + self._heading.speed * age
        return getattr(message, "delta_yaw", 0.0) or math.nan


def _angles(w: float, x: float, y: float, z: float) -> Angles:
    """From a quaternion in a frame of forward, right and down.

    The yaw is that of the camera's right-hand axis, so it holds when the camera looks down.
    """
    yaw = math.atan2(2 * (w * z - x * y), w * w - x * x + y * y - z * z)
    forward = w * w + x * x - y * y - z * z
    right = 2 * (x * y + w * z)
    down = 2 * (x * z - w * y)
    return Angles(-yaw, math.atan2(down, forward * math.cos(yaw) + right * math.sin(yaw)))
