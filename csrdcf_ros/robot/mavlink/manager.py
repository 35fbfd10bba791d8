"""A vehicle's gimbal manager: who holds the gimbal, and the messages that it takes."""

from __future__ import annotations

import math
import statistics
from collections import deque
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from csrdcf_ros.robot.control.directions import Angles

Component = tuple[int, int]  # the ids of a system and of a component in it

NOBODY: Component = (0, 0)
_UNCHANGED = -1  # in place of an id
_RELEASE = -3
_MIN_SILENCE = 0.8  # seconds without a status, from which the link may count as down
_MAX_SILENCE = 5.0  # the same, from which it always does
_MISSED_STATUSES = 2.5


class Manager:
    """`now` is a steady clock's time.

    Attributes:
        component: the manager's id; until it is heard, 0, which addresses all.
        device: the gimbal's id; until one is heard, 0.
        holder: of the primary control, or None until a status has come.
        heard: when the last status came.
    """

    def __init__(self, out: Any, own: Component, device: int) -> None:
        self._out = out
        self._own = own
        self._gaps: deque[float] = deque(maxlen=3)
        self.component = 0
        self.device = device
        self.holder: Component | None = None
        self.heard = -math.inf

    def take_status(self, message: Any, now: float) -> bool:
        """Say whether this GIMBAL_MANAGER_STATUS is about our gimbal."""
        if self.device not in (0, message.gimbal_device_id):
            return False
        self.component = message.get_srcComponent()
        self.device = message.gimbal_device_id
        self.holder = message.primary_control_sysid, message.primary_control_compid
        self._gaps.append(now - self.heard)
        self.heard = now
        return True

    def is_own_gimbal(self, message: Any) -> bool:
        """Of an attitude: a manager names the gimbal, and a gimbal that speaks itself is one."""
        if self.holder is None:
            return False
        if device := getattr(message, "gimbal_device_id", 0):
            return bool(device == self.device)
        return message.get_srcComponent() in (self.device, self.component)

    def is_answering(self, now: float) -> bool:
        """Whether the link works both ways, since the status is asked for all the time."""
        usual = statistics.median_low(self._gaps) if self._gaps else 0.0
        return now - self.heard <= min(max(_MISSED_STATUSES * usual, _MIN_SILENCE), _MAX_SILENCE)

    def ask_status(self) -> None:
        """ArduPilot sends it only when it changes, and when asked."""
        status = mavlink.MAVLINK_MSG_ID_GIMBAL_MANAGER_STATUS
        self._command(self.component, mavlink.MAV_CMD_REQUEST_MESSAGE, status)

    def ask_stream(self, message_id: int, interval: float) -> None:
        """Of every component, since the autopilot, a gimbal or a camera may be the sender."""
        self._command(0, mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, message_id, interval * 1e6)

    def claim(self) -> None:
        self._configure(*self._own)

    def release(self) -> None:
        """Only for the holder: PX4 clears the system id of any holder that shares ours."""
        self._configure(_RELEASE, _RELEASE)

    def send_rates(self, rates: Angles, lock_yaw: bool) -> None:
        """A quaternion of NaN selects the rates. PX4 unlocks each axis that has no flag."""
        flags = mavlink.GIMBAL_MANAGER_FLAGS_ROLL_LOCK | mavlink.GIMBAL_MANAGER_FLAGS_PITCH_LOCK
        if lock_yaw:
            flags |= mavlink.GIMBAL_MANAGER_FLAGS_YAW_LOCK
        self._out.gimbal_manager_set_attitude_send(
            target_system=self._own[0],
            target_component=self.component,
            flags=flags,
            gimbal_device_id=self.device,
            q=[math.nan] * 4,
            angular_velocity_x=0.0,
            angular_velocity_y=-rates.tilt,
            angular_velocity_z=-rates.pan,
        )

    def _configure(self, system: int, component: int) -> None:
        values = system, component, _UNCHANGED, _UNCHANGED, 0, 0, self.device
        self._command(self.component, mavlink.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE, *values)

    def _command(self, component: int, command: int, *values: float) -> None:
        padded = *values, *[0.0] * (7 - len(values))
        self._out.command_long_send(self._own[0], component, command, 0, *padded)
