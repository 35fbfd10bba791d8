"""What the nodes of all controllers share: the tracks, their cautions, and `~/pause`."""

from __future__ import annotations

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from std_srvs.srv import SetBool

from csrdcf_ros.msg import TrackArray
from csrdcf_ros.robot.control.controller import Controller
from csrdcf_ros.robot.control.pause_mark import PauseMark
from csrdcf_ros.robot.state_file import state_path
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.ros.conversions.messages import from_cautions, from_track, nanoseconds
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.transport.topics import cautions_topic

_CLOCK_LAG = 3 * SECOND  # /clock is a topic too, and may come after the tracks of its time


class ControllerNode(parameters.KeepsOverrides):
    def listen(self, controller: Controller[Any], tracks: str = "tracks") -> None:
        """Feed the controller from now on."""
        self._controller = controller
        self._pause_mark: PauseMark | None = None
        if directory := controller.settings.state_directory:
            self._pause_mark = PauseMark(
                state_path(directory, self.get_fully_qualified_name(), "paused")
            )
            controller.pause(self._pause_mark.is_set)
        self._cautions_topic = cautions_topic(self, tracks)
        self.create_subscription(DiagnosticArray, self._cautions_topic, self._on_cautions, 1)
        self.create_subscription(TrackArray, tracks, self._on_tracks, 1)
        self.create_service(SetBool, "~/pause", self._on_pause)

    def act(self) -> None:
        """Send the command that is due. It is called whenever an input has changed."""
        raise NotImplementedError

    def halt(self) -> None:
        """Stop until the next tracks. `run` calls this after an exception, and on Ctrl-Z."""
        raise NotImplementedError

    def destroy_node(self) -> None:
        self._note_pause(is_waiting=False)
        super().destroy_node()

    def seconds(self) -> float:
        """The ROS clock's time."""
        return float(self.get_clock().now().nanoseconds / SECOND)

    def _note_pause(self, is_waiting: bool) -> None:
        try:
            if self._pause_mark:
                self._pause_mark.set(is_waiting)
        except OSError as error:
            self.get_logger().warning(f"a pause will not outlast a crash: {error}")

    def _on_settings(self, settings: Any) -> None:
        self._controller.settings = settings

    def _on_pause(self, request: Any, response: Any) -> Any:
        self._controller.pause(request.data)
        self.act()
        self._note_pause(self._controller.waits_for_user)
        response.success = True
        response.message = "paused" if request.data else "resumed"
        return response

    def _on_cautions(self, message: DiagnosticArray) -> None:
        self._controller.cautions.take(from_cautions(message))

    def _on_tracks(self, tracks: TrackArray) -> None:
        reports = [from_track(track) for track in tracks.tracks]
        size = tracks.image_width, tracks.image_height
        stamp = nanoseconds(tracks.header.stamp)
        clock = self.get_clock().now().nanoseconds
        if clock and 0 < stamp - clock < _CLOCK_LAG and self.get_parameter("use_sim_time").value:
            clock = stamp
        # The tracker offers its cautions before its tracks.
        self._controller.cautions.has_publisher = self.count_publishers(self._cautions_topic) > 0
        self._controller.observe(reports, size, stamp / SECOND, clock / SECOND, time.monotonic())
        self.act()
        self._note_pause(self._controller.waits_for_user)
