"""Stands in for ros_gz_bridge, with the topics of `gazebo/bridge.yaml`.

Its argument is the folder of Gazebo's Python packages. It also gives the robot's true pose.
"""

import importlib
import sys
from pathlib import Path
from typing import Any

# Gazebo first: it brings a newer C++ library than the system's, which then serves ROS as well.
sys.path.append(sys.argv[1])
transport = importlib.import_module("gz.transport")

import array  # noqa: E402
import math  # noqa: E402

import rclpy  # noqa: E402
import yaml  # noqa: E402
from geometry_msgs.msg import PointStamped  # noqa: E402
from rosgraph_msgs.msg import Clock  # noqa: E402
from sensor_msgs.msg import CameraInfo, Image, JointState  # noqa: E402

from csrdcf_ros.ros.conversions.messages import to_header  # noqa: E402
from csrdcf_ros.ros.runtime.process import run  # noqa: E402

SETTINGS = Path(__file__).parents[1] / "gazebo" / "bridge.yaml"
MODULES = {"CameraInfo": "camera_info", "JointTrajectory": "joint_trajectory"}
EVERY_STEP, MAX_RATE = ("Clock", "Model"), 100  # such topics are thinned to this rate


def gz_type(name: str) -> Any:
    module = importlib.import_module(f"gz.msgs.{MODULES.get(name, name.lower())}_pb2")
    return getattr(module, name)


def header_of(message: Any) -> Any:
    frames = [each.value[0] for each in message.header.data if each.key == "frame_id"]
    return to_header(
        message.header.stamp.sec * 10**9 + message.header.stamp.nsec, *frames[:1] or [""]
    )


def from_gazebo(kind: str, message: Any) -> Any:
    if kind == "Clock":
        return Clock(clock=to_header(message.sim.sec * 10**9 + message.sim.nsec, "").stamp)
    header = header_of(message)
    if kind == "Model":
        names, angles = zip(*((j.name, j.axis1.position) for j in message.joint), strict=True)
        return JointState(header=header, name=names, position=angles)
    if kind == "Odometry":  # z is the yaw
        at, turn, pose = (
            message.pose.position,
            message.pose.orientation,
            PointStamped(header=header),
        )
        pose.point.x, pose.point.y, pose.point.z = at.x, at.y, 2 * math.atan2(turn.z, turn.w)
        return pose
    size = {"header": header, "width": message.width, "height": message.height}
    if kind == "CameraInfo":
        return CameraInfo(**size, k=list(message.intrinsics.k), p=list(message.projection.p))
    encoding = "rgb8" if message.step == 3 * message.width else "32FC1"
    return Image(**size, encoding=encoding, step=message.step, data=array.array("B", message.data))


def to_gazebo(kind: str, message: Any) -> Any:
    out = gz_type(kind)()
    if kind == "Twist":
        out.linear.x, out.angular.z = message.linear.x, message.angular.z
        return out
    out.joint_names.extend(message.joint_names)
    for point in message.points:
        own = out.points.add(positions=point.positions, velocities=point.velocities)
        own.time_from_start.sec = point.time_from_start.sec
        own.time_from_start.nsec = point.time_from_start.nanosec
    return out


def connect(node: Any, gazebo: Any, entry: dict[str, str]) -> None:
    package, _, name = entry["ros_type_name"].split("/")
    ros_type = getattr(importlib.import_module(f"{package}.msg"), name)
    kind, topic = entry["gz_type_name"].removeprefix("gz.msgs."), entry["gz_topic_name"]
    if entry["direction"] == "ROS_TO_GZ":
        out = gazebo.advertise(topic, gz_type(kind))
        node.create_subscription(
            ros_type, entry["ros_topic_name"], lambda m: out.publish(to_gazebo(kind, m)), 1
        )
        return
    publisher, options = (
        node.create_publisher(ros_type, entry["ros_topic_name"], 10),
        transport.SubscribeOptions(),
    )
    if kind in EVERY_STEP:
        options.msgs_per_sec = MAX_RATE
    gazebo.subscribe(
        gz_type(kind), topic, lambda m: publisher.publish(from_gazebo(kind, m)), options
    )


def create_node() -> Any:
    node = rclpy.create_node("gazebo_bridge")
    node.gazebo = transport.Node()
    truth = {
        "ros_topic_name": "true_pose",
        "gz_topic_name": "/true_pose",
        "ros_type_name": "geometry_msgs/msg/PointStamped",
        "gz_type_name": "gz.msgs.Odometry",
        "direction": "GZ_TO_ROS",
    }
    for entry in [*yaml.safe_load(SETTINGS.read_text()), truth]:
        connect(node, node.gazebo, entry)
    return node


if __name__ == "__main__":
    raise SystemExit(run(create_node, publishes_images=True))
