"""The tracker beside a camera that is running already."""

from csrdcf_ros.ros.launching import CAMERA, VIEW, Arguments, camera_inputs, describe, tracker_nodes
from launch import LaunchDescription

ARGUMENTS = CAMERA | {name: ("false", help) for name, (_, help) in VIEW.items()}


def nodes(arguments: Arguments) -> list[object]:
    topics, parameters = camera_inputs(arguments)
    return tracker_nodes(arguments, topics, **parameters)


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, nodes)
