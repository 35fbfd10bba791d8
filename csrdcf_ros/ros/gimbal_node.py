"""`gimbal_node`: keeps a pan-tilt head on the target, from `tracks` to `joint_trajectory`."""

from __future__ import annotations

import math
import time
from functools import partial

from rclpy.duration import Duration
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from csrdcf_ros.robot.gimbal.controller import Gimbal
from csrdcf_ros.robot.gimbal.settings import GimbalSettings
from csrdcf_ros.robot.gimbal.trajectory import STEP, Trajectory
from csrdcf_ros.ros.controller_node import ControllerNode
from csrdcf_ros.ros.diagnostics.controller_status import ControllerStatus, nobody_listens
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import run, steady_timer
from csrdcf_ros.ros.transport.joint_input import JointInput, joints_of
from csrdcf_ros.ros.transport.qos import publisher


class GimbalNode(ControllerNode):
    def __init__(self) -> None:
        super().__init__("csrdcf_gimbal")
        settings = parameters.set_up(self, GimbalSettings, self._on_settings).values
        self._joints = pan, tilt = joints_of(settings)
        self._gimbal, self._sent_at = Gimbal(settings, (bool(pan.name), bool(tilt.name))), -math.inf
        self._trajectories = publisher(self, JointTrajectory, "joint_trajectory", 1)
        topic, fault = (
            self.resolve_topic_name("joint_trajectory"),
            partial(nobody_listens, self, "joint_trajectory"),
        )
        self._status = ControllerStatus(self, self._gimbal, topic, "head", fault)
        JointInput(self, self._joints, self._gimbal.joints)
        self.listen(self._gimbal)
        steady_timer(self, STEP / 4, self.act)

    def act(self) -> None:
        """Send one trajectory a STEP: one that is replaced sooner hardly moves the head."""
        clock, now = self.seconds(), time.monotonic()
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

    def _send(self, trajectory: Trajectory | None) -> None:
        """It has no stamp, so the controller starts it on arrival."""
        if trajectory is None:
            return
        axes = [(axis, sign) for axis, (name, sign) in enumerate(self._joints) if name]
        points = [
            JointTrajectoryPoint(
                positions=[sign * point[axis].angle for axis, sign in axes],
                velocities=[sign * point[axis].speed for axis, sign in axes],
                time_from_start=Duration(nanoseconds=round(index * STEP * 1e9)).to_msg(),
            )
            for index, point in enumerate(trajectory[1:], 1)
        ]
        names = [joint.name for joint in self._joints if joint.name]
        self._trajectories.publish(JointTrajectory(joint_names=names, points=points))


def main() -> int:
    return run(GimbalNode)


if __name__ == "__main__":
    raise SystemExit(main())
