"""Everything that the tracker node publishes for a frame."""

from __future__ import annotations

import math
from typing import Any

from geometry_msgs.msg import PointStamped, Vector3Stamped
from sensor_msgs.msg import Image, RegionOfInterest
from std_msgs.msg import Float32

from csrdcf_ros.core.levels import Levels
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.media import drawing
from csrdcf_ros.msg import TrackArray
from csrdcf_ros.robot.pipeline import Outcome
from csrdcf_ros.ros.detections import to_detections, vision_messages
from csrdcf_ros.ros.messages import to_header, to_image, to_roi, to_track
from csrdcf_ros.ros.qos import publisher

_DEBUG_VIEWS = ("image", "reliability_map", "response", "channel_weights")


class Outputs:
    def __init__(self, node: Any) -> None:
        self._node, self._vision, self._levels = node, vision_messages(), Levels()
        kinds = {
            "tracks": TrackArray,
            "roi": RegionOfInterest,
            "confidence": Float32,
            "bearing": Vector3Stamped,
            "position": PointStamped,
        }
        if self._vision:
            kinds["detections"] = self._vision.Detection2DArray
        self._to = {name: publisher(node, kind, f"~/{name}") for name, kind in kinds.items()}
        self._to |= {name: publisher(node, Image, f"~/debug/{name}", 2) for name in _DEBUG_VIEWS}

    def publish(self, outcome: Outcome) -> None:
        """The tracks go first: a controller is waiting for them."""
        header, (width, height) = to_header(outcome.stamp, outcome.frame_id), outcome.size
        tracks = [to_track(report) for report in outcome.reports]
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
        if self._vision:
            self._to["detections"].publish(to_detections(self._vision, outcome.reports, header))
        for view in _DEBUG_VIEWS:
            if (
                self._to[view].get_subscription_count()
                and (image := self._draw(view, outcome)) is not None
            ):
                self._to[view].publish(to_image(image, header))

    def _draw(self, view: str, outcome: Outcome) -> Any:
        if view == "image" and outcome.frame is not None:
            results = {report.id: report.result for report in outcome.reports}
            return drawing.draw_tracks(drawing.render(outcome.frame, self._levels), results)
        if outcome.newest is None:
            return None
        insides = outcome.newest.inspect()
        if view == "reliability_map":
            return drawing.draw_reliability_map(insides.patch, insides.reliability_map)
        if view == "response":
            return drawing.draw_response(insides.response)
        return drawing.draw_channel_weights(insides.channel_weights)

    def close(self) -> None:
        for each in self._to.values():
            self._node.destroy_publisher(each)
