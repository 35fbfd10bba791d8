"""Subscribes a controller to the cautions that go with its `tracks`."""

from __future__ import annotations

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray

from csrdcf_ros.robot.control.cautions import Cautions
from csrdcf_ros.ros.conversions.messages import from_cautions
from csrdcf_ros.ros.transport.topics import cautions_topic, is_remapped


class CautionsInput:
    def __init__(self, node: Any, cautions: Cautions, tracks: str) -> None:
        self._node, self._cautions = node, cautions
        self._topic = cautions_topic(node, tracks)
        beside_tracks = node.resolve_topic_name(tracks).rpartition("/")[0] + "/cautions"
        occasional = "cautions" if is_remapped(node, "cautions") else beside_tracks
        node.create_subscription(DiagnosticArray, self._topic, self._on_frame, 1)
        node.create_subscription(DiagnosticArray, occasional, self._on_occasional, 1)

    def look_for_publisher(self) -> None:
        """Call with each array of tracks. The tracker offers its cautions before its tracks."""
        self._cautions.has_publisher = self._node.count_publishers(self._topic) > 0

    def _on_frame(self, message: DiagnosticArray) -> None:
        self._cautions.take_of_frame(from_cautions(message))

    def _on_occasional(self, message: DiagnosticArray) -> None:
        self._cautions.take_occasional(from_cautions(message), time.monotonic())
