"""Conversions to and from `vision_msgs` 4, which is optional."""

from __future__ import annotations

import functools
import importlib
from typing import Any

from csrdcf_ros.robot.sensing.camera_model import UNKNOWN
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.ros.transport.topics import is_remapped

_HINTS_TYPE = "vision_msgs/msg/Detection2DArray"


@functools.cache
def vision_messages() -> Any:
    """The module `vision_msgs.msg`, or None."""
    try:
        return importlib.import_module("vision_msgs.msg")
    except ImportError:
        return None


def explain_no_hints(node: Any) -> str:
    """Why no hint can arrive, if the user has remapped `hints` or something publishes there."""
    topic = node.resolve_topic_name("hints")
    kinds = {each.topic_type for each in node.get_publishers_info_by_topic(topic)}
    if not (kinds or is_remapped(node, "hints")):
        return ""
    if not vision_messages():
        return "hints are ignored; install ros-$ROS_DISTRO-vision-msgs, and start the node again"
    if not kinds:
        return f"nothing publishes hints on {topic}; start the detector, and check that name"
    if _HINTS_TYPE not in kinds:
        return f"the hints on {topic} are {', '.join(sorted(kinds))}; relay them as {_HINTS_TYPE}"
    return ""


def to_detections(vision: Any, reports: list[Report], header: Any) -> Any:
    """A detection has no state, so what a robot must not act on is left out."""
    detections = []
    for report in reports:
        if not report.may_aim:
            continue
        detection = vision.Detection2D(header=header, id=report.id)
        bbox = detection.bbox
        box = report.result.box
        bbox.center.position.x, bbox.center.position.y = map(float, box.centre)
        bbox.size_x = float(box.width)
        bbox.size_y = float(box.height)
        result = vision.ObjectHypothesisWithPose()
        result.hypothesis.class_id = report.id
        result.hypothesis.score = report.result.confidence
        place = result.pose.pose.position
        place.x, place.y, place.z = report.position if report.may_approach else UNKNOWN
        detection.results = [result]
        detections.append(detection)
    return vision.Detection2DArray(header=header, detections=detections)
