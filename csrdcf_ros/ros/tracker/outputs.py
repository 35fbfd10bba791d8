"""Everything that the tracker node publishes for a frame."""

from __future__ import annotations

import array
import math
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point32, PointStamped, PolygonStamped, PoseStamped, Vector3Stamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Image, RegionOfInterest
from std_msgs.msg import Float32

from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.msg import EstimateArray, TrackArray, VerifiedAges
from csrdcf_ros.robot.reasons import IMAGE_FAULTS
from csrdcf_ros.robot.tracking.pipeline import Outcome
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.ros.conversions.detections import to_detections, vision_messages
from csrdcf_ros.ros.conversions.estimates import to_estimates, to_odometry
from csrdcf_ros.ros.conversions.messages import to_cautions, to_header, to_image, to_roi, to_track
from csrdcf_ros.ros.conversions.poses import tf_message, to_pose, to_transforms
from csrdcf_ros.ros.tracker.debug_views import DebugViews
from csrdcf_ros.ros.transport.qos import publisher
from csrdcf_ros.ros.transport.topics import (
    cautions_topic,
    clearance_topic,
    estimates_topic,
    verified_topic,
)
from csrdcf_ros.tracker import Tracker

_FAR = 1000.0  # metres, for a free way; Humble refuses an infinite Float32


def _publish_followed(to: dict[str, Any], report: Report, outcome: Outcome, header: Any) -> None:
    """The plain topics. They carry no state, so they go silent instead."""
    if "confidence" in to:
        is_blind = report.caution in IMAGE_FAULTS
        to["confidence"].publish(Float32(data=0.0 if is_blind else report.result.confidence))
    if tracker := outcome.trackers.get(report.id):
        _publish_shape(to, tracker, header)
    if not report.may_aim or to.keys().isdisjoint(("roi", "bearing", "position", "pose")):
        return
    track = to_track(report)
    if "roi" in to and (roi := to_roi(report.result.box, outcome.size)).width and roi.height:
        to["roi"].publish(roi)
    if "bearing" in to and not math.isnan(track.bearing.z):
        to["bearing"].publish(Vector3Stamped(header=header, vector=track.bearing))
    if "position" in to and report.may_approach:
        to["position"].publish(PointStamped(header=header, point=track.position))
    if "pose" in to and report.may_approach:
        to["pose"].publish(to_pose(track.position, header))


def _publish_shape(to: dict[str, Any], tracker: Tracker, header: Any) -> None:
    if "mask" in to:
        to["mask"].publish(to_image(tracker.mask() * np.uint8(255), header))
    if "outline" in to:
        message = PolygonStamped(header=header)
        outline = tracker.outline()
        points = outline.polygon().tolist() if outline else []
        message.polygon.points = [Point32(x=x, y=y) for x, y in points]
        to["outline"].publish(message)


def _to_ages(reports: list[Report], header: Any) -> Any:
    ages = array.array("d", [each.verified_age for each in reports])
    return VerifiedAges(header=header, ids=[each.id for each in reports], ages=ages)


class Outputs:
    def __init__(self, node: Any, settings: NodeSettings, levels: Normalisation) -> None:
        self._fixed_frame = settings.fixed_frame
        self._node = node
        self._vision = vision_messages()
        self._debug = DebugViews(node, levels)
        kinds = {
            "tracks": TrackArray,
            "roi": RegionOfInterest,
            "confidence": Float32,
            "bearing": Vector3Stamped,
            "position": PointStamped,
            "pose": PoseStamped,
            "mask": Image,
            "outline": PolygonStamped,
        }
        if self._vision:
            kinds["detections"] = self._vision.Detection2DArray
        self._estimates = None
        if settings.fixed_frame:
            kinds["odometry"] = Odometry
            self._estimates = publisher(node, EstimateArray, estimates_topic(node, "~/tracks"))
        # First, so that a controller that has discovered the tracks has discovered these too.
        self._cautions = publisher(node, DiagnosticArray, cautions_topic(node, "~/tracks"))
        self._to = {
            "verified": publisher(node, VerifiedAges, verified_topic(node, "~/tracks")),
            "clearance": publisher(node, Float32, clearance_topic(node, "~/tracks")),
        }
        self._to |= {name: publisher(node, kind, f"~/{name}") for name, kind in kinds.items()}
        self._tf = tf_message() if settings.publish_tf else None
        if self._tf:
            self._to["tf"] = publisher(node, self._tf, "/tf", 100)

    def publish(self, outcome: Outcome, has_verifier: bool) -> None:
        """A controller is waiting for the tracks, so only what goes with them comes first.

        The rest is made only for topics that have a subscriber. Without a verifier the targets have
        no verified age, so that a follower does not wait for one.
        """
        header = to_header(outcome.stamp, outcome.frame_id)
        width, height = outcome.size
        tracks = [to_track(report) for report in outcome.reports]
        if self._cautions.get_subscription_count():
            self._cautions.publish(to_cautions(outcome.reports, header))
        if self._estimates and self._estimates.get_subscription_count():
            in_world = to_header(outcome.stamp, self._fixed_frame)
            self._estimates.publish(to_estimates(outcome.reports, in_world))
        self._to["tracks"].publish(
            TrackArray(header=header, image_width=width, image_height=height, tracks=tracks)
        )
        to = {name: each for name, each in self._to.items() if each.get_subscription_count()}
        if "verified" in to:
            to["verified"].publish(_to_ages(outcome.reports if has_verifier else [], header))
        if "clearance" in to and outcome.clearance:
            to["clearance"].publish(Float32(data=min(outcome.clearance(), _FAR)))
        for report in outcome.reports:
            if report.id == outcome.followed:
                _publish_followed(to, report, outcome, header)
                if "odometry" in to and report.estimate:
                    in_world = to_header(outcome.stamp, self._fixed_frame)
                    to["odometry"].publish(to_odometry(report.estimate, in_world))
        if "detections" in to:
            to["detections"].publish(to_detections(self._vision, outcome.reports, header))
        if "tf" in to and self._tf and header.frame_id:
            name = self._node.get_fully_qualified_name()
            if transforms := to_transforms(name, outcome.reports, header):
                to["tf"].publish(self._tf(transforms=transforms))
        self._debug.show(outcome, header)

    def is_watched(self) -> bool:
        return self._debug.is_watched("image")

    def close(self) -> None:
        self._debug.close()
        for each in filter(None, (self._cautions, self._estimates, *self._to.values())):
            self._node.destroy_publisher(each)
