"""A robot with a pan-tilt head follows a person in Gazebo. It needs ros_gz."""

import atexit
import os
import shlex
import shutil
import tempfile
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from csrdcf_ros.robot.simulation.gazebo_world import rename_for_fortress, write_world
from csrdcf_ros.robot.simulation.walks import walks
from csrdcf_ros.ros.launching import (
    VIEW,
    Arguments,
    describe,
    is_on,
    our_node,
    require,
    shared_file,
    tracker_nodes,
)
from launch import LaunchDescription

WAIT = 20.0  # seconds for the user to choose the target
ARGUMENTS = {
    "seed": ("0", "chooses the people's paths and clothes"),
    "walker": ("", "Gazebo's walk.dae, for people who move their limbs"),
    "gui": ("true", "show Gazebo's window"),
}


def nodes(arguments: Arguments) -> list[object]:
    require("ros_gz_sim")
    require("ros_gz_bridge")
    if not arguments["seed"].isdecimal():
        raise RuntimeError(f"seed is {arguments['seed']!r}; expected a number")
    files = shared_file("gazebo")
    folder = Path(tempfile.mkdtemp(prefix="csrdcf_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    walker = Path(arguments["walker"]).expanduser() if arguments["walker"] else None
    robot = Path(shutil.copyfile(files / "robot.sdf", folder / "robot.sdf"))
    world = write_world(folder, robot, walks(int(arguments["seed"])), walker, WAIT)
    if os.environ.get("ROS_DISTRO") == "humble":
        rename_for_fortress(robot)
        rename_for_fortress(world)
    headless = [] if is_on(arguments, "gui") else ["-s", "--headless-rendering"]
    gazebo = Path(get_package_share_directory("ros_gz_sim")) / "launch/gz_sim.launch.py"
    controller = {
        "remappings": [("tracks", "csrdcf_tracker/tracks")],
        "parameters": [str(files / "nodes.yaml")],
    }
    return [
        # It knows the distro's command: `ign gazebo` on Humble, and `gz sim` later.
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(gazebo)),
            launch_arguments=[("gz_args", shlex.join(["-r", *headless, str(world)]))],
        ),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            namespace=arguments["namespace"],
            parameters=[{"config_file": str(files / "bridge.yaml")}],
        ),
        our_node(arguments, "follower_node", **controller),
        our_node(arguments, "gimbal_node", **controller),
        *tracker_nodes(arguments, use_sim_time=True),
    ]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS | VIEW, nodes)
