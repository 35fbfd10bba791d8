"""`gimbal_node`: keeps a pan-tilt head on the target, from `tracks` to `joint_trajectory`."""

from __future__ import annotations

import math
import time
import uuid

from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header, String
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from csrdcf_ros.msg import EstimateArray
from csrdcf_ros.robot.gimbal.controller import Gimbal, HeadCommand
from csrdcf_ros.robot.gimbal.settings import GimbalSettings
from csrdcf_ros.robot.gimbal.trajectory import STEP
from csrdcf_ros.robot.gimbal.urdf import joint_limits
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.ros.controller_node import ControllerNode
from csrdcf_ros.ros.conversions.estimates import predictions_in
from csrdcf_ros.ros.conversions.messages import nanoseconds
from csrdcf_ros.ros.diagnostics.controller_status import ControllerStatus, nobody_listens
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import run, steady_timer
from csrdcf_ros.ros.transport.joint_input import JointInput, joints_of
from csrdcf_ros.ros.transport.other_commands import OtherCommands
from csrdcf_ros.ros.transport.qos import publisher
from csrdcf_ros.ros.transport.topics import estimates_topic

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class GimbalNode(ControllerNode):
    def __init__(self) -> None:
        super().__init__("csrdcf_gimbal")
        settings = parameters.set_up(self, GimbalSettings, self._on_settings).values
        pan, tilt = joints_of(settings)
        self._joints = pan, tilt
        self._names = [joint.name for joint in self._joints if joint.name]
        self._gimbal = Gimbal(settings, (bool(pan.name), bool(tilt.name)))
        self._sent_at = -math.inf
        self._mark = f"csrdcf_{uuid.uuid4().hex[:8]}"
        self._trajectories = publisher(self, JointTrajectory, "joint_trajectory", 1)
        topic = self.resolve_topic_name("joint_trajectory")
        self._status = ControllerStatus(self, self._gimbal, topic, "head", self._head_fault)
        JointInput(self, self._joints, self._gimbal.joints)
        OtherCommands(self, topic, self._names, self._mark, self._give_way)
        self.create_subscription(String, "robot_description", self._on_description, _LATCHED)
        estimates = estimates_topic(self, "tracks")
        self.create_subscription(EstimateArray, estimates, self._on_estimates, 1)
        self.listen(self._gimbal)
        steady_timer(self, STEP / 4, self.act)

    def act(self) -> None:
        """Send one trajectory a STEP: one that is replaced sooner hardly moves the head."""
        clock = self.seconds()
        now = time.monotonic()
        if not 0 <= clock - self._sent_at < 0.9 * STEP:
            self._sent_at = clock
            self._send(self._gimbal.command(clock, now))
        self._status.report(now)

    def halt(self) -> None:
        self._gimbal.fail()
        self._send(self._gimbal.command(self.seconds(), time.monotonic()))

    def destroy_node(self) -> None:
        self.halt()
        self._trajectories.wait_for_all_acked(Duration(seconds=1))
        super().destroy_node()

    def _on_estimates(self, array: EstimateArray) -> None:
        stamp = nanoseconds(array.header.stamp) / SECOND
        self._gimbal.predictions.take(stamp, predictions_in(array))

    def _give_way(self) -> None:
        self._gimbal.give_way(self.seconds())

    def _head_fault(self) -> str:
        unheard = nobody_listens(self, "joint_trajectory", own=1)
        return unheard or self._gimbal.warning(time.monotonic())

    def _on_description(self, description: String) -> None:
        settings = self._gimbal.settings
        defaults = GimbalSettings().limits()
        limits = list(settings.limits())
        for axis, (name, sign) in enumerate(self._joints):
            is_open = axis == 0 and limits[axis][:2] == defaults[axis][:2]
            try:
                if name:
                    limits[axis] = joint_limits(description.data, name, sign, limits[axis], is_open)
            except ValueError as error:
                self.get_logger().warning(f"robot_description gives no limits: {error}")
        self._gimbal.limits = limits[0], limits[1]

    def _send(self, command: HeadCommand | None) -> None:
        """It has no stamp, so the controller starts it on arrival."""
        if not (command and command.trajectory):
            return
        axes = [(axis, sign) for axis, (name, sign) in enumerate(self._joints) if name]
        points = [
            JointTrajectoryPoint(
                positions=[sign * point[axis].angle for axis, sign in axes],
                velocities=[sign * point[axis].speed for axis, sign in axes],
                time_from_start=Duration(nanoseconds=round(index * STEP * 1e9)).to_msg(),
            )
            for index, point in enumerate(command.trajectory[1:], 1)
        ]
        header = Header(frame_id=self._mark)
        message = JointTrajectory(header=header, joint_names=self._names, points=points)
        self._trajectories.publish(message)


def main() -> int:
    return run(GimbalNode, GimbalSettings)


if __name__ == "__main__":
    raise SystemExit(main())
