"""`follower_node`: an example controller, from `tracks` to `cmd_vel`."""

from __future__ import annotations

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node

from csrdcf_ros.msg import TrackArray
from csrdcf_ros.robot.follower import STOP, Command, Follower, FollowerSettings
from csrdcf_ros.robot.frame_buffer import SECOND
from csrdcf_ros.ros import parameters
from csrdcf_ros.ros.messages import from_track, nanoseconds, to_header
from csrdcf_ros.ros.process import run
from csrdcf_ros.ros.qos import publisher

_PERIOD = 0.025


class FollowerNode(Node):
    def __init__(self) -> None:
        super().__init__("csrdcf_follower")
        settings = parameters.given_settings(self, FollowerSettings)
        self._follower = Follower(settings)
        parameters.Parameters(self, settings, self._on_settings)
        parameters.warn_of_unknown(self)
        self._commands = publisher(self, TwistStamped if settings.stamped else Twist, "cmd_vel")
        self.create_subscription(TrackArray, "tracks", self._on_tracks, 1)
        self.create_timer(_PERIOD, self._on_timer)

    def _on_settings(self, settings: FollowerSettings) -> None:
        self._follower.settings = settings

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds / SECOND)

    def _on_tracks(self, tracks: TrackArray) -> None:
        reports = [from_track(track) for track in tracks.tracks]
        size, stamp = (tracks.image_width, tracks.image_height), nanoseconds(tracks.header.stamp)
        self._follower.observe(reports, size, stamp / SECOND, self._now())
        self._on_timer()

    def _on_timer(self) -> None:
        self._send(self._follower.command(self._now()))

    def _send(self, command: Command) -> None:
        message = Twist()
        message.linear.x, message.angular.z = command
        if self._follower.settings.stamped:
            header = to_header(self.get_clock().now().nanoseconds, self._follower.settings.frame_id)
            message = TwistStamped(header=header, twist=message)
        self._commands.publish(message)

    def destroy_node(self) -> None:
        self._send(STOP)
        self._commands.wait_for_all_acked(Duration(seconds=1))
        super().destroy_node()


def main() -> int:
    return run(FollowerNode)


if __name__ == "__main__":
    raise SystemExit(main())
