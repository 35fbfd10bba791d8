"""The other ends of a MAVLink link: a ground station, and a vehicle with a gimbal manager."""

import contextlib
import math
import socket
import time

import numpy as np
from pymavlink.dialects.v20 import common as mavlink

HEARTBEAT, ATTITUDE, RC, VIEW, STATUS, GIMBAL = 0, 30, 65, 271, 281, 285
LEVEL = mavlink.GIMBAL_MANAGER_FLAGS_ROLL_LOCK | mavlink.GIMBAL_MANAGER_FLAGS_PITCH_LOCK
ALLOWED = {
    mavlink.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE,
    mavlink.MAV_CMD_REQUEST_MESSAGE,
    mavlink.MAV_CMD_SET_MESSAGE_INTERVAL,
}


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Wire:
    """Packets go through pymavlink's encoder and decoder, which are made from the definition."""

    def __init__(self, system, component):
        self.out, self._decoder, self._messages = (
            mavlink.MAVLink(self, system, component),
            mavlink.MAVLink(None),
            [],
        )

    def write(self, packet):
        self._messages += self._decoder.parse_buffer(packet)

    def new(self):
        messages, self._messages = self._messages, []
        return messages


class Station:
    def __init__(self, key=None):
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self.url, self.peer = f"udpout:127.0.0.1:{self._socket.getsockname()[1]}", None
        self.out, self._messages = mavlink.MAVLink(self, 255, 190), []
        self.out.signing.secret_key, self.out.signing.sign_outgoing = key, bool(key)
        self.out.signing.timestamp = int((time.time() - 1420070400) * 1e5)

    def write(self, packet):
        self._socket.sendto(packet, self.peer)

    def command(self, command, *values):
        self.out.command_long_send(1, 100, command, 0, *values, *[0] * (7 - len(values)))

    def heard(self, kind):
        with contextlib.suppress(BlockingIOError):
            while True:
                packet, self.peer = self._socket.recvfrom(512)
                self._messages += self.out.parse_buffer(packet)
        return [each for each in self._messages if each.get_type() == kind]

    def new(self):
        self.heard("")
        messages, self._messages = self._messages, []
        return messages


class Vehicle:
    """An autopilot that manages a gimbal, as ArduPilot's AP_Mount or PX4's gimbal module does.

    Both report the yaw against the vehicle, and stream slowly until they are asked. The gimbal
    lags, and keeps its last rate for ever. Its angles are up and right, against the earth.

    Attributes:
        fastest: the least seconds between two attitudes, whatever is asked for.
        obeyed_at: when a rate of the camera last took effect.
    """

    def __init__(self, out, autopilot="px4", yaw=0.0, pitch=0.0, is_locked=False, lag=0.15):
        self.out = out
        self.is_ardupilot = autopilot == "ardupilot"
        self.is_locked = is_locked
        self.is_level = True
        self.lag = lag
        self.time = 0.0
        self.angles = np.array([pitch, yaw])
        self.speeds = np.zeros(2)
        self.rates = (0, 0)
        self.aim = None  # angles that another has asked for
        self.mode = 0  # the flag of retract, if so
        self.heading = 0.0
        self.turn = 0.0
        self.view = math.nan
        self.knob = 1500
        self.holder = (0, 0)
        self.grants = True
        self.has_heading = True
        self.has_attitude = True
        self.has_second_mount = False
        self.fastest = 0.0
        self.obeyed_at = -math.inf
        usual = 1 / 3 if self.is_ardupilot else 1.0
        self.intervals = {HEARTBEAT: 1.0, GIMBAL: usual, ATTITUDE: 0.25, RC: 0.5, VIEW: 1.0}
        if not self.is_ardupilot:
            self.intervals[STATUS] = 2.0
        self._sent = {}

    def take(self, message):
        sender = message.get_srcSystem(), message.get_srcComponent()
        kind = message.get_type()
        if kind == "GIMBAL_MANAGER_SET_ATTITUDE":
            assert (message.target_system, message.target_component) == (1, 1)
            assert (message.gimbal_device_id, message.angular_velocity_x) == (1, 0)
            assert all(map(math.isnan, message.q))
            if self.is_ardupilot or sender == self.holder:  # ArduPilot never checks the holder
                self._take_rates(message)
        elif kind == "COMMAND_LONG":
            assert message.command in ALLOWED and message.target_system == 1
            self._command(message, sender)
        elif kind == "COMMAND_INT":
            assert sender[0] == 255
            self.look_elsewhere()
        elif kind == "PARAM_REQUEST_READ":
            assert self.is_ardupilot
            option = 214 if message.param_id == "RC6_OPTION" else 0  # the first mount's yaw
            self.out.param_value_send(message.param_id.encode(), option, 4, 999, 65535)
        else:
            assert kind == "HEARTBEAT" or kind.startswith("CAMERA_")

    def run(self, seconds):
        self.time += seconds
        wanted = self.rates if self.aim is None else np.clip(2 * (self.aim - self.angles), -1, 1)
        self.speeds += (wanted - self.speeds) * -math.expm1(-seconds / self.lag)
        self.angles += self.speeds * seconds
        self.heading += self.turn * seconds
        if not self.is_locked:
            self.angles[1] += self.turn * seconds
        for stream, interval in self.intervals.items():
            interval = max(interval, self.fastest) if stream == GIMBAL else interval
            if self.time - self._sent.get(stream, -math.inf) >= interval - 1e-6:
                self._sent[stream] = self.time
                self._send(stream)

    def give_control(self, *holder):
        self.holder = holder
        self._send(STATUS)

    def look_elsewhere(self):
        self.aim = self.angles + np.array([0.1, 0.3])

    def turn_knob(self, microseconds):
        """It takes the mount until the next command, and leaves the holder as it is."""
        self.knob = microseconds
        self.aim = np.array([self.angles[0], self.heading + (microseconds - 1500) / 500])

    def _take_rates(self, message):
        self.rates = message.angular_velocity_y, message.angular_velocity_z
        assert max(map(abs, self.rates)) < 1.571
        self.aim = None
        self.mode = 0
        self.obeyed_at = self.time
        self.is_locked = bool(message.flags & mavlink.GIMBAL_MANAGER_FLAGS_YAW_LOCK)
        self.is_level = self.is_ardupilot or message.flags & LEVEL == LEVEL

    def _command(self, message, sender):
        if message.command == mavlink.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE:
            wanted = message.param1, message.param2
            assert wanted in (sender, (-3, -3))
            assert (message.param3, message.param4, message.param7) == (-1, -1, 1)
            if wanted == sender and self.grants:
                self.give_control(*sender)
            elif wanted != sender and self.holder == sender:
                self.give_control(0, 0)
            elif wanted != sender and not self.is_ardupilot:  # PX4 compares each id on its own
                pairs = zip(self.holder, sender, strict=True)
                self.give_control(*(0 if held == own else held for held, own in pairs))
        elif message.command == mavlink.MAV_CMD_REQUEST_MESSAGE:
            assert message.param1 == STATUS
            self._send(STATUS)
        else:
            assert message.param1 in (GIMBAL, ATTITUDE, RC, VIEW)
            self.intervals[round(message.param1)] = message.param2 / 1e6

    def _send(self, stream):
        out = self.out
        milliseconds = round(1000 * self.time) + 5000
        if stream == HEARTBEAT:
            out.heartbeat_send(2, 3 if self.is_ardupilot else 12, 0, 0, 4)
        elif stream == STATUS:
            out.gimbal_manager_status_send(milliseconds, self.mode, 1, *self.holder, 0, 0)
            if self.has_second_mount:
                out.gimbal_manager_status_send(milliseconds, 0, 2, 0, 0, 0, 0)
        elif stream == GIMBAL and self.has_attitude:
            self._send_gimbal(milliseconds, 1, self.angles[1] - self.heading, self.angles[0])
            if self.has_second_mount:
                self._send_gimbal(milliseconds + 1, 2, 2.0, -1.0)
        elif stream == ATTITUDE and self.has_heading:
            yaw = math.remainder(self.heading, math.tau)
            out.attitude_send(milliseconds, 0, 0, yaw, 0, 0, self.turn)
        elif stream == RC:
            out.rc_channels_send(
                milliseconds, 8, *[1500] * 5, self.knob, 1500, 1500, *[0] * 10, 255
            )
        elif stream == VIEW and self.view > 0:
            out.camera_fov_status_send(milliseconds, *[0] * 6, [1, 0, 0, 0], self.view, self.view)

    def _send_gimbal(self, milliseconds, device, yaw, pitch):
        (c, d), (s, t) = np.cos([yaw / 2, pitch / 2]), np.sin([yaw / 2, pitch / 2])
        flags = self.mode | LEVEL | 32 | (16 if self.is_locked else 0)
        unknown = [math.nan] * 3
        self.out.gimbal_device_attitude_status_send(
            0,
            0,
            milliseconds,
            flags,
            [c * d, -s * t, c * t, s * d],
            *unknown,
            0,
            *unknown[:2],
            device,
        )
