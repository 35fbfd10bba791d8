"""Subscribes a controller to a head's two joints."""

from __future__ import annotations

import time
from typing import Any, NamedTuple

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

from csrdcf_ros.robot.control.directions import Angles
from csrdcf_ros.robot.control.joint_history import MAX_SILENCE, JointHistory
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.ros.conversions.messages import nanoseconds


class Joint(NamedTuple):
    name: str  # empty if the head has no such joint
    sign: float  # of its angles, against ours


def joints_of(settings: Any) -> tuple[Joint, Joint]:
    return (
        Joint(settings.pan_joint, -1.0 if settings.reverse_pan else 1.0),
        Joint(settings.tilt_joint, -1.0 if settings.reverse_tilt else 1.0),
    )


class JointInput:
    """The two may come in separate messages, and among those of other joints."""

    def __init__(self, node: Any, joints: tuple[Joint, Joint], history: JointHistory) -> None:
        self._node = node
        self._joints = joints
        self._history = history
        self._readings: dict[str, tuple[float, float]] = {}  # each angle, with its stamp
        node.create_subscription(JointState, "joint_states", self._take, qos_profile_sensor_data)

    def _take(self, message: JointState) -> None:
        stamp = nanoseconds(message.header.stamp) or self._node.get_clock().now().nanoseconds
        stamp = stamp / SECOND
        names = [joint.name for joint in self._joints if joint.name]
        given = zip(message.name, message.position, strict=False)
        self._readings |= {name: (angle, stamp) for name, angle in given if name in names}
        fresh = {n: a for n, (a, at) in self._readings.items() if abs(stamp - at) <= MAX_SILENCE}
        if len(fresh) == len(names) and any(name in message.name for name in names):
            angles = Angles(*(sign * fresh.get(name, 0.0) for name, sign in self._joints))
            self._history.add(stamp, angles, time.monotonic())
