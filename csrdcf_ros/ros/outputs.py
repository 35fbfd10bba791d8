"""Everything that the tracker node publishes for a frame."""

from __future__ import annotations

import math
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped, PoseStamped, Vector3Stamped
from sensor_msgs.msg import RegionOfInterest
from std_msgs.msg import Float32

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.msg import TrackArray
from csrdcf_ros.robot.pipeline import Outcome
from csrdcf_ros.ros.debug_views import DebugViews
from csrdcf_ros.ros.detections import to_detections, vision_messages
from csrdcf_ros.ros.messages import to_cautions, to_header, to_roi, to_track
from csrdcf_ros.ros.poses import tf_message, to_pose, to_transforms
from csrdcf_ros.ros.qos import publisher


class Outputs:
    def __init__(self, node: Any, publish_tf: bool) -> None:
        self._node, self._vision, self._debug = node, vision_messages(), DebugViews(node)
        kinds = {
            "tracks": TrackArray,
            "roi": RegionOfInterest,
            "confidence": Float32,
            "bearing": Vector3Stamped,
            "position": PointStamped,
            "pose": PoseStamped,
            "cautions": DiagnosticArray,
        }
        if self._vision:
            kinds["detections"] = self._vision.Detection2DArray
        self._to = {name: publisher(node, kind, f"~/{name}") for name, kind in kinds.items()}
        self._tf = tf_message() if publish_tf else None
        if self._tf:
            self._to["tf"] = publisher(node, self._tf, "/tf", 100)
        elif publish_tf:
            node.get_logger().warning("publish_tf does nothing; install tf2_msgs")

    def publish(self, outcome: Outcome) -> None:
        """A controller is waiting for the tracks, so only their cautions go before them."""
        header, (width, height) = to_header(outcome.stamp, outcome.frame_id), outcome.size
        tracks = [to_track(report) for report in outcome.reports]
        if any(report.caution for report in outcome.reports):
            self._to["cautions"].publish(to_cautions(outcome.reports, header))
        self._to["tracks"].publish(
            TrackArray(header=header, image_width=width, image_height=height, tracks=tracks)
        )
        if tracks:
            newest, result = tracks[-1], outcome.reports[-1].result
            roi = to_roi(result.box, outcome.size)
            if result.state != TrackState.LOST and roi.width and roi.height:
                self._to["roi"].publish(roi)
            self._to["confidence"].publish(Float32(data=result.confidence))
            if not math.isnan(newest.bearing.z):
                self._to["bearing"].publish(Vector3Stamped(header=header, vector=newest.bearing))
            if not math.isnan(newest.position.z):
                self._to["position"].publish(PointStamped(header=header, point=newest.position))
                self._to["pose"].publish(to_pose(newest.position, header))
        if self._vision:
            self._to["detections"].publish(to_detections(self._vision, outcome.reports, header))
        if self._tf and header.frame_id:
            name = self._node.get_fully_qualified_name()
            if transforms := to_transforms(name, outcome.reports, header):
                self._to["tf"].publish(self._tf(transforms=transforms))
        self._debug.show(outcome, header)

    def close(self) -> None:
        self._debug.close()
        for each in self._to.values():
            self._node.destroy_publisher(each)
