"""The other ends of a MAVLink link: a ground station, and a vehicle with a gimbal manager."""

import contextlib
import math
import socket
import time

import numpy as np
from pymavlink.dialects.v20 import common as mavlink
from scipy.spatial.transform import Rotation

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
    """It checks each message against the gimbal protocol. Its rates are up and right, and lag."""

    def __init__(self, out, yaw=0.0):
        self.out, self.holder, self.rates, self.obeys = out, (0, 0), (0, 0), True
        self.angles, self._speeds, self.is_streaming = np.array([0.0, yaw]), np.zeros(2), False

    def take(self, message):
        sender, kind = (message.get_srcSystem(), message.get_srcComponent()), message.get_type()
        if kind == "GIMBAL_MANAGER_SET_ATTITUDE":
            self.rates = message.angular_velocity_y, message.angular_velocity_z
            assert (message.target_system, message.target_component) == (1, 1)
            assert (message.flags, message.gimbal_device_id, message.angular_velocity_x) == (
                0,
                1,
                0,
            )
            assert all(map(math.isnan, message.q)) and max(map(abs, self.rates)) < 1.571
            assert sender == self.holder or self.rates == (0, 0)
        elif kind == "COMMAND_LONG":
            assert message.command in ALLOWED and message.target_system == 1
            self._command(message, sender)
        else:
            assert kind == "HEARTBEAT" or kind.startswith("CAMERA_")

    def run(self, seconds):
        self._speeds += (self.rates - self._speeds) * min(seconds / 0.15, 1)
        self.angles += self._speeds * seconds
        x, y, z, w = Rotation.from_euler("ZY", self.angles[::-1]).as_quat()
        if self.is_streaming:
            self.out.gimbal_device_attitude_status_send(
                0, 0, 0, 32, [w, x, y, z], 0, 0, 0, 0, 0, 0, 1
            )

    def give_control(self, *holder):
        self.holder = holder
        self.out.gimbal_manager_status_send(0, 0, 1, *holder, 0, 0)

    def _command(self, message, sender):
        if message.command == mavlink.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE:
            wanted = message.param1, message.param2
            assert wanted in (sender, (-3, -3))
            assert (message.param3, message.param4, message.param7) == (-1, -1, 1)
            if self.obeys and (wanted == sender or self.holder == sender):
                self.give_control(*(sender if wanted == sender else (0, 0)))
        elif message.command == mavlink.MAV_CMD_REQUEST_MESSAGE:
            assert message.param1 == mavlink.MAVLINK_MSG_ID_GIMBAL_MANAGER_STATUS
            self.give_control(*self.holder)
        else:
            assert message.param1 == mavlink.MAVLINK_MSG_ID_GIMBAL_DEVICE_ATTITUDE_STATUS
            self.is_streaming = True
