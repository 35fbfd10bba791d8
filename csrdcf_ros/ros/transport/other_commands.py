"""Notices another program that commands a head's trajectory controller."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.qos import qos_profile_action_status_default, qos_profile_sensor_data
from trajectory_msgs.msg import JointTrajectory

_ACTIVE = GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING


class OtherCommands:
    """It watches the controller's topic, and the goals of its action, which MoveIt uses.

    Args:
        topic: the controller's `joint_trajectory`, resolved.
        mark: the `frame_id` of our own trajectories. A controller ignores that field.
    """

    def __init__(
        self, node: Any, topic: str, joints: list[str], mark: str, on_command: Callable[[], None]
    ) -> None:
        self._joints = set(joints)
        self._mark = mark
        self._on_command = on_command
        self._goals: set[bytes] = set()
        status = topic.rpartition("/")[0] + "/follow_joint_trajectory/_action/status"
        node.create_subscription(
            JointTrajectory, topic, self._on_trajectory, qos_profile_sensor_data
        )
        node.create_subscription(
            GoalStatusArray, status, self._on_goals, qos_profile_action_status_default
        )

    def _on_trajectory(self, message: JointTrajectory) -> None:
        """One that names no joints stops them all."""
        is_for_head = not message.joint_names or self._joints.intersection(message.joint_names)
        if is_for_head and message.header.frame_id != self._mark:
            self._on_command()

    def _on_goals(self, message: GoalStatusArray) -> None:
        active = [each for each in message.status_list if each.status in _ACTIVE]
        goals = {bytes(each.goal_info.goal_id.uuid) for each in active}
        if goals - self._goals:
            self._on_command()
        self._goals = goals
