"""The tracker beside a camera that is running already."""

from csrdcf_ros.ros.launching import VIEW, Arguments, describe, tracker_nodes
from launch import LaunchDescription

ARGUMENTS = {
    "image": ("image", "the camera's image topic, without /compressed"),
    "camera_info": ("", "its calibration topic; empty means camera_info beside the image"),
    "depth": ("", "an aligned depth topic"),
    "hints": ("", "a detector's vision_msgs/Detection2DArray topic"),
    "image_transport": ("", "raw or compressed; empty leaves it to the parameter file"),
    **{name: ("false", help) for name, (_, help) in VIEW.items()},
}


def nodes(arguments: Arguments) -> list[object]:
    topics = {name: arguments[name] for name in ("image", "camera_info", "depth", "hints")}
    folder, slash, _ = topics["image"].rpartition("/")
    topics["camera_info"] = topics["camera_info"] or f"{folder}{slash}camera_info"
    transport = arguments["image_transport"]
    return tracker_nodes(arguments, topics, **({"image_transport": transport} if transport else {}))


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, nodes)
