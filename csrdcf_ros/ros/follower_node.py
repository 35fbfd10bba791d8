"""`follower_node`: an example controller, from `tracks` to `cmd_vel`."""

from __future__ import annotations

import math
import time
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node
from std_srvs.srv import SetBool

from csrdcf_ros.msg import TrackArray, VerifiedAges
from csrdcf_ros.robot.follower.control_law import STOP, Command
from csrdcf_ros.robot.follower.controller import Follower
from csrdcf_ros.robot.follower.settings import FollowerSettings
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.ros.conversions.messages import from_track, nanoseconds, to_header
from csrdcf_ros.ros.diagnostics.follower_status import FollowerStatus
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import run, steady_timer
from csrdcf_ros.ros.transport.cautions_input import CautionsInput
from csrdcf_ros.ros.transport.qos import publisher
from csrdcf_ros.ros.transport.topics import verified_topic

_PERIOD = 0.025
_CLOCK_LAG = 3 * SECOND  # /clock is a topic too, and may come after the tracks of its time
_STOPPING = 0.5  # seconds of stop commands before it falls silent


class FollowerNode(Node):
    def __init__(self) -> None:
        super().__init__("csrdcf_follower")
        settings = parameters.set_up(self, FollowerSettings, self._on_settings).values
        self._follower, self._busy = Follower(settings), -math.inf
        self._commands = publisher(self, TwistStamped if settings.stamped else Twist, "cmd_vel")
        self._status = FollowerStatus(self, self._follower)
        self._cautions = CautionsInput(self, self._follower.cautions)
        self.create_subscription(VerifiedAges, verified_topic(self, "tracks"), self._on_verified, 1)
        self.create_subscription(TrackArray, "tracks", self._on_tracks, 1)
        self.create_service(SetBool, "~/pause", self._on_pause)
        steady_timer(self, _PERIOD, self._on_timer)

    def halt(self) -> None:
        """Stop until the next tracks. `run` calls this after an exception, and on Ctrl-Z."""
        self._follower.fail()
        self._send(STOP)

    def destroy_node(self) -> None:
        self._send(STOP)
        self._commands.wait_for_all_acked(Duration(seconds=1))
        super().destroy_node()

    def _on_settings(self, settings: FollowerSettings) -> None:
        self._follower.settings = settings

    def _on_pause(self, request: Any, response: Any) -> Any:
        self._follower.pause(request.data)
        self._on_timer()
        response.success, response.message = True, "paused" if request.data else "resumed"
        return response

    def _on_verified(self, message: VerifiedAges) -> None:
        ages = dict(zip(message.ids, message.ages, strict=False))
        self._follower.take_verified(ages, time.monotonic())

    def _on_tracks(self, tracks: TrackArray) -> None:
        reports = [from_track(track) for track in tracks.tracks]
        size, stamp = (tracks.image_width, tracks.image_height), nanoseconds(tracks.header.stamp)
        clock = self.get_clock().now().nanoseconds
        if clock and 0 < stamp - clock < _CLOCK_LAG and self.get_parameter("use_sim_time").value:
            clock = stamp
        self._cautions.look_for_publisher()
        self._follower.observe(reports, size, stamp / SECOND, clock / SECOND, time.monotonic())
        self._on_timer()

    def _on_timer(self) -> None:
        now, follower = time.monotonic(), self._follower
        command = follower.command(now)
        self._busy = self._busy if follower.is_idle else now
        if now - self._busy < _STOPPING or not follower.settings.silent_when_idle:
            self._send(command)
        self._status.report(now)

    def _send(self, command: Command) -> None:
        message = Twist()
        message.linear.x, message.angular.z = map(float, command)
        if self._follower.settings.stamped:
            header = to_header(self.get_clock().now().nanoseconds, self._follower.settings.frame_id)
            message = TwistStamped(header=header, twist=message)
        self._commands.publish(message)


def main() -> int:
    return run(FollowerNode)


if __name__ == "__main__":
    raise SystemExit(main())
