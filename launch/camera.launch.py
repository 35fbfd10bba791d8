"""A camera driver, the tracker, the selector and RViz."""

import posixpath

from launch_ros.actions import Node

from csrdcf_ros.ros.launching import VIEW, Arguments, describe, require, text, tracker_nodes
from csrdcf_ros.ros.transport.dds_profile import profile_environment
from launch import LaunchDescription

ARGUMENTS = {
    "driver": ("v4l2_camera", "v4l2_camera, usb_cam or realsense2_camera"),
    "device": ("/dev/video0", "the device, for v4l2_camera and usb_cam"),
    **VIEW,
}
EXECUTABLES = {
    "v4l2_camera": "v4l2_camera_node",
    "usb_cam": "usb_cam_node_exe",
    "realsense2_camera": "realsense2_camera_node",
}
WEBCAM_TOPICS = {"image": "camera/image_raw", "camera_info": "camera/camera_info"}
# This driver publishes below its own node name.
REALSENSE_TOPICS = {
    "image": "camera/driver/color/image_raw",
    "camera_info": "camera/driver/color/camera_info",
    "depth": "camera/driver/aligned_depth_to_color/image_raw",
}
D405_COLOUR = "~/color/image_rect_raw", "~/color/image_raw"


def nodes(arguments: Arguments) -> list[object]:
    package = arguments["driver"]
    if package not in EXECUTABLES:
        raise RuntimeError(f"driver is {package!r}; expected one of {', '.join(EXECUTABLES)}")
    require(package)
    topics = WEBCAM_TOPICS
    parameters = {"video_device": text(arguments["device"])}
    if package == "realsense2_camera":
        topics = REALSENSE_TOPICS
        parameters = {"align_depth.enable": True, "enable_sync": True}
    driver = Node(
        package=package,
        executable=EXECUTABLES[package],
        name="driver",
        namespace=posixpath.join(arguments["namespace"], "camera"),
        remappings=[D405_COLOUR] if package == "realsense2_camera" else [],
        parameters=[parameters],
        additional_env=profile_environment(publishes_images=True),
        output="screen",
    )
    return [driver, *tracker_nodes(arguments, topics)]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, nodes)
