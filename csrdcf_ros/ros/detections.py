"""Conversions to and from `vision_msgs` 4, which is optional."""

from __future__ import annotations

import importlib
from typing import Any

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.target import Report


def vision_messages() -> Any:
    """The module `vision_msgs.msg`, or None."""
    try:
        return importlib.import_module("vision_msgs.msg")
    except ImportError:
        return None


def from_detection(detection: Any) -> Box:
    centre = detection.bbox.center.position
    return Box.around(centre.x, centre.y, detection.bbox.size_x, detection.bbox.size_y)


def to_detections(vision: Any, reports: list[Report], header: Any) -> Any:
    """A detection has no state, so LOST targets are left out."""
    detections = []
    for report in reports:
        if report.result.state == TrackState.LOST:
            continue
        detection = vision.Detection2D(header=header, id=report.id)
        bbox, box = detection.bbox, report.result.box
        bbox.center.position.x, bbox.center.position.y = map(float, box.centre)
        bbox.size_x, bbox.size_y = float(box.width), float(box.height)
        result = vision.ObjectHypothesisWithPose()
        result.hypothesis.class_id, result.hypothesis.score = report.id, report.result.confidence
        place = result.pose.pose.position
        place.x, place.y, place.z = report.position
        detection.results = [result]
        detections.append(detection)
    return vision.Detection2DArray(header=header, detections=detections)
