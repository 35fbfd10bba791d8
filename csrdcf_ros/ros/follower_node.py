"""`follower_node`: an example controller, from `tracks` to `cmd_vel`."""

from __future__ import annotations

import math
import time

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from std_msgs.msg import Float32

from csrdcf_ros.msg import TrackArray, VerifiedAges
from csrdcf_ros.robot.follower.control_law import STOP, Command
from csrdcf_ros.robot.follower.controller import Follower
from csrdcf_ros.robot.follower.settings import FollowerSettings
from csrdcf_ros.ros.controller_node import ControllerNode
from csrdcf_ros.ros.conversions.messages import to_header
from csrdcf_ros.ros.diagnostics.controller_status import ControllerStatus, nobody_listens
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import run, steady_timer
from csrdcf_ros.ros.transport.joint_input import JointInput, joints_of
from csrdcf_ros.ros.transport.qos import publisher
from csrdcf_ros.ros.transport.topics import clearance_topic, verified_topic

_PERIOD = 0.025
_STOPPING = 0.5  # seconds of stop commands before it falls silent


class FollowerNode(ControllerNode):
    def __init__(self) -> None:
        super().__init__("csrdcf_follower")
        settings = parameters.set_up(self, FollowerSettings, self._on_settings).values
        self._follower = Follower(settings)
        self._busy_at = -math.inf
        self._commands = publisher(self, TwistStamped if settings.stamped else Twist, "cmd_vel")
        self._topic = self.resolve_topic_name("cmd_vel")
        self._status = ControllerStatus(self, self._follower, self._topic, "base", self._base_fault)
        if self._follower.joints:
            JointInput(self, joints_of(settings), self._follower.joints)
        self._verified = verified_topic(self, "tracks")
        self._clearance = clearance_topic(self, "tracks")
        self.create_subscription(VerifiedAges, self._verified, self._on_verified, 1)
        if settings.min_clearance:  # the tracker measures it only for a subscriber
            self.create_subscription(Float32, self._clearance, self._on_clearance, 1)
        self.listen(self._follower)
        steady_timer(self, _PERIOD, self.act)

    def act(self) -> None:
        now = time.monotonic()
        command = self._follower.command(now)
        if not self._follower.is_idle:
            self._busy_at = now
        if self._has_base(now):
            self._send(command)
        self._status.report(now)

    def halt(self) -> None:
        self._follower.fail()
        if self._has_base(time.monotonic()):
            self._send(STOP)

    def destroy_node(self) -> None:
        self.halt()
        self._commands.wait_for_all_acked(Duration(seconds=1))
        super().destroy_node()

    def _has_base(self, now: float) -> bool:
        """Otherwise a stop would fight whoever drives it now."""
        return now - self._busy_at < _STOPPING or not self._follower.settings.silent_when_idle

    def _on_tracks(self, tracks: TrackArray) -> None:
        self._follower.confirmations.has_publisher = self.count_publishers(self._verified) > 0
        self._follower.clearance.has_publisher = self.count_publishers(self._clearance) > 0
        super()._on_tracks(tracks)

    def _on_verified(self, message: VerifiedAges) -> None:
        ages = dict(zip(message.ids, message.ages, strict=False))
        self._follower.confirmations.take(ages, time.monotonic())

    def _on_clearance(self, message: Float32) -> None:
        self._follower.clearance.take(message.data, time.monotonic())

    def _base_fault(self) -> str:
        stamped = self._follower.settings.stamped
        other = "geometry_msgs/msg/" + ("Twist" if stamped else "TwistStamped")
        if any(s.topic_type == other for s in self.get_subscriptions_info_by_topic(self._topic)):
            return f"the base listens for {other}; set stamped to {str(not stamped).lower()}"
        return nobody_listens(self, "cmd_vel")

    def _send(self, command: Command) -> None:
        message = Twist()
        message.linear.x, message.angular.z = map(float, command)
        if self._follower.settings.stamped:
            header = to_header(self.get_clock().now().nanoseconds, self._follower.settings.frame_id)
            message = TwistStamped(header=header, twist=message)
        self._commands.publish(message)


def main() -> int:
    return run(FollowerNode, FollowerSettings)


if __name__ == "__main__":
    raise SystemExit(main())
