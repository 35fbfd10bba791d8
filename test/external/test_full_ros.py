"""What needs a full ROS 2: `ros2 launch`, and a sourced colcon build of ours."""

import os
import subprocess
import sys
import urllib.request

import pytest
from geometry_msgs.msg import Twist
from planted import START, scene, write_images
from rig import address
from sensor_msgs.msg import PointCloud2

from csrdcf_ros.msg import TrackArray
from csrdcf_ros.ros.conversions.messages import to_box
from csrdcf_ros.srv import Start

IMAGE = scene(START)
DRIVER = """#!{python}
import cv2, rclpy, sensor_msgs.msg
from csrdcf_ros.ros.conversions import messages
from csrdcf_ros.ros.runtime import process

def driver():
    node = rclpy.create_node("camera")
    images = node.create_publisher(sensor_msgs.msg.Image, "~/color/image_rect_raw", 1)
    image = messages.to_image(cv2.imread({clip!r} + "/1.png"), messages.to_header(1, "camera"))
    node.create_timer(0.05, lambda: images.publish(image))
    return node

process.run(driver)
"""
PUSHED = """
from ament_index_python import get_package_share_directory
from launch import LaunchDescription, actions
from launch_ros.actions import PushRosNamespace

def generate_launch_description():
    ours = get_package_share_directory("csrdcf_ros") + "/launch/camera.launch.py"
    given = [("driver", "realsense2_camera"), ("rviz", "false")]
    included = actions.IncludeLaunchDescription(ours, launch_arguments=given)
    return LaunchDescription([PushRosNamespace({namespace!r}), included])
"""


def launch(ros, name, *arguments):
    return ros.run(
        ["ros2", "launch", "csrdcf_ros", name, f"namespace:={ros.namespace}", *arguments]
    )


def assert_tracks_and_ends_cleanly(ros, process):
    tracks = ros.listen(TrackArray, "csrdcf_tracker/tracks")
    ros.until(lambda: tracks)
    assert ros.call(Start, "csrdcf_tracker/start", box=to_box(START)).success
    ros.until(lambda: tracks[-1].tracks)
    assert tracks[-1].tracks[0].box.x == pytest.approx(START.x, abs=2)
    assert process.stop() == 0 and "ERROR" not in process.log, process.log


@pytest.mark.parametrize("transport", ["raw", "compressed"])
def test_tracker_launch(ros, transport):
    clip = str(write_images(ros.folder / "clip", [IMAGE]))
    ros.launch(
        "source_node", source=clip, loop=True, image_transport=transport, remap=["image:=cam/rgb"]
    )
    process = launch(ros, "tracker.launch.py", "image:=cam/rgb", f"image_transport:={transport}")
    assert_tracks_and_ends_cleanly(ros, process)


def test_video_launch(ros):
    clouds = ros.listen(PointCloud2, "csrdcf_selector/cloud", 1)
    clip = write_images(ros.folder / "my clip: #1", [IMAGE])
    process = launch(ros, "video.launch.py", f"video:={clip}", "rviz:=false")
    ros.until(lambda: clouds)
    assert_tracks_and_ends_cleanly(ros, process)


def test_web_joins_a_launch_file(ros):
    process = launch(ros, "tracker.launch.py", "web:=true", "web_port:=0")
    assert urllib.request.urlopen(address(ros, process)).status == 200
    assert process.stop() == 0 and "ERROR" not in process.log, process.log


def test_the_verifier_joins_a_launch_file(ros):
    """It needs `csrdcf model`."""
    clip, statuses = str(write_images(ros.folder / "clip", [IMAGE])), ros.diagnostics()
    ros.launch("source_node", source=clip, loop=True)
    process = launch(ros, "tracker.launch.py", "verify:=true")
    ros.until(lambda: "verifier" in statuses() and statuses()["verifier"].message == "answering")
    assert_tracks_and_ends_cleanly(ros, process)


def test_follow_launch(ros):
    commands = ros.listen(Twist, "cmd_vel")
    process = launch(ros, "follow.launch.py", "rviz:=false")
    ros.until(lambda: commands and commands[-1].angular.z > 0.1)
    assert process.stop() == 0 and "ERROR" not in process.log, process.log


def test_a_missing_driver_names_the_package_to_install():
    installed = subprocess.check_output(["ros2", "pkg", "list"], text=True).split()
    driver = next(
        name for name in ("realsense2_camera", "usb_cam", "v4l2_camera") if name not in installed
    )
    command = ["ros2", "launch", "csrdcf_ros", "camera.launch.py", f"driver:={driver}"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode and "sudo apt install ros-" in run.stdout + run.stderr
    assert driver.replace("_", "-") in run.stdout + run.stderr


def test_a_driver_and_the_tracker_meet_under_a_pushed_namespace(ros):
    """The stand-in publishes where a RealSense D405 does."""
    prefix, package = ros.folder / "prefix", "realsense2_camera"
    clip = write_images(ros.folder / "clip", [IMAGE])
    for name, text in {
        f"share/ament_index/resource_index/packages/{package}": "",
        f"share/{package}/package.xml": "",
        f"lib/{package}/{package}_node": DRIVER.format(python=sys.executable, clip=str(clip)),
        "robot.launch.py": PUSHED.format(namespace=ros.namespace),
    }.items():
        (prefix / name).parent.mkdir(parents=True, exist_ok=True)
        (prefix / name).write_text(text)
        (prefix / name).chmod(0o755)
    prefixes = f"{prefix}:{os.environ['AMENT_PREFIX_PATH']}"
    command = ["ros2", "launch", str(prefix / "robot.launch.py")]
    process = ros.run(command, env=os.environ | {"AMENT_PREFIX_PATH": prefixes})
    assert_tracks_and_ends_cleanly(ros, process)
