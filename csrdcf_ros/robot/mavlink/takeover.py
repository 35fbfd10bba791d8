"""Signs that another has taken a gimbal although its holder stays, as ArduPilot allows."""

from __future__ import annotations

import math
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

_POINTING_MESSAGES = {
    "GIMBAL_MANAGER_SET_ATTITUDE",
    "GIMBAL_MANAGER_SET_PITCHYAW",
    "GIMBAL_MANAGER_SET_MANUAL_CONTROL",
}
_POINTING_COMMANDS = {
    mavlink.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW,
    mavlink.MAV_CMD_DO_MOUNT_CONFIGURE,
    mavlink.MAV_CMD_DO_MOUNT_CONTROL,
    mavlink.MAV_CMD_DO_SET_ROI,
    mavlink.MAV_CMD_DO_SET_ROI_LOCATION,
    mavlink.MAV_CMD_DO_SET_ROI_NONE,
    mavlink.MAV_CMD_DO_SET_ROI_SYSID,
    mavlink.MAV_CMD_DO_SET_ROI_WPNEXT_OFFSET,
}
FOREIGN_MODES = 1 | 2 | 256 | 512  # the flags of retract, neutral, and the two of RC control

_CHANNELS = range(1, 17)
_RC_OPTIONS = {1: {27, 212, 213, 214}, 2: {113, 215, 216, 217}}  # of a mount: retract, and 3 axes
_DEAD_ZONE = 20  # microseconds, which is ArduPilot's least
_MAX_INTERVAL = 0.4  # seconds between two reports of the channels
_MAX_ROUNDS = 5  # of asking for the options


def is_pointing_command(message: Any, system: int, device: int) -> bool:
    """Whether a message that the link overhears tells that gimbal where to point."""
    if getattr(message, "target_system", None) not in (0, system):
        return False
    if message.get_type() in _POINTING_MESSAGES:
        return message.gimbal_device_id in (0, device)
    is_command = message.get_type() in ("COMMAND_LONG", "COMMAND_INT")
    return is_command and message.command in _POINTING_COMMANDS


class RcInput:
    """The pilot's knobs for a mount under ArduPilot.

    A turn of one takes the mount, but only until our next rate, and no status tells of it.
    """

    def __init__(self, out: Any) -> None:
        self._out = out
        self._autopilot: tuple[int, int] | None = None
        self._options: dict[int, int] = {}  # RCn_OPTION by channel
        self._positions: dict[int, int] = {}  # where each knob last came to rest
        self._rounds = 0
        self._heard = -math.inf
        self._interval = math.inf

    def take(self, message: Any, device: int, now: float) -> bool:
        """Say whether a message of the vehicle shows that a knob has moved."""
        kind = message.get_type()
        if kind == "HEARTBEAT" and message.autopilot == mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA:
            self._autopilot = message.get_srcSystem(), message.get_srcComponent()
        elif kind == "PARAM_VALUE":
            for channel in _CHANNELS:
                if message.param_id == _option_name(channel):
                    self._options[channel] = message.param_value
        elif kind == "RC_CHANNELS":
            self._interval = now - self._heard
            self._heard = now
            moves = [self._has_moved(channel, message) for channel in self._knobs(device)]
            return any(moves)
        return False

    def is_slow(self, device: int, now: float) -> bool:
        """Whether the mount has knobs, and their positions come too seldom."""
        return bool(self._knobs(device)) and max(self._interval, now - self._heard) > _MAX_INTERVAL

    def ask_options(self) -> None:
        if self._autopilot is None or self._rounds >= _MAX_ROUNDS:
            return
        self._rounds += 1
        for channel in set(_CHANNELS) - set(self._options):
            self._out.param_request_read_send(*self._autopilot, _option_name(channel).encode(), -1)

    def _knobs(self, device: int) -> list[int]:
        options = _RC_OPTIONS.get(device, _RC_OPTIONS[1] | _RC_OPTIONS[2])
        return [channel for channel, option in self._options.items() if option in options]

    def _has_moved(self, channel: int, message: Any) -> bool:
        """A channel that the receiver lacks, or has lost, reads 0 or 65535."""
        position = getattr(message, f"chan{channel}_raw")
        before = self._positions.setdefault(channel, position)
        if abs(position - before) <= _DEAD_ZONE:
            return False
        self._positions[channel] = position
        return not {position, before} & {0, 65535}


def _option_name(channel: int) -> str:
    return f"RC{channel}_OPTION"
