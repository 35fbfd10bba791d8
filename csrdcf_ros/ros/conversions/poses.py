"""Positions as Nav2 takes them: a pose, and tf frames. Both have x ahead and z up, like a body."""

from __future__ import annotations

import importlib
from typing import Any

from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, TransformStamped, Vector3
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header

from csrdcf_ros.robot.tracking.frame_names import frame_name
from csrdcf_ros.robot.tracking.track import Report


def _upright() -> Quaternion:
    """In an optical frame. With the identity, Nav2 would take the goal's heading to be sideways."""
    return Quaternion(x=0.5, y=-0.5, z=0.5, w=0.5)


def tf_message() -> Any:
    """The type of `/tf`, or None where `tf2_msgs` is not installed."""
    try:
        return importlib.import_module("tf2_msgs.msg").TFMessage
    except ImportError:
        return None


def announce_frame(node: Any, frame: str) -> None:
    """Give a frame a child, so that tf knows it and RViz accepts it as the fixed frame."""
    if kind := tf_message():
        link = TransformStamped(header=Header(frame_id=frame), child_frame_id=f"{frame}_centre")
        kept = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_publisher(kind, "/tf_static", kept).publish(kind(transforms=[link]))


def to_pose(position: Point, header: Any) -> PoseStamped:
    return PoseStamped(header=header, pose=Pose(position=position, orientation=_upright()))


def to_transforms(node: str, reports: list[Report], header: Any) -> list[TransformStamped]:
    transforms = []
    for report in reports:
        if report.may_approach:
            x, y, z = report.position
            each = TransformStamped(header=header, child_frame_id=frame_name(node, report.id))
            each.transform.translation = Vector3(x=x, y=y, z=z)
            each.transform.rotation = _upright()
            transforms.append(each)
    return transforms
