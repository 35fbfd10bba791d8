"""A robot with a pan-tilt head follows a person in Gazebo. It needs ros_gz."""

import atexit
import shutil
import tempfile
from pathlib import Path

from launch.actions import ExecuteProcess
from launch_ros.actions import Node

from csrdcf_ros.robot.simulation.gazebo_world import write_world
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
    require("ros_gz_bridge")
    if not arguments["seed"].isdecimal():
        raise RuntimeError(f"seed is {arguments['seed']!r}; expected a number")
    files, folder = shared_file("gazebo"), Path(tempfile.mkdtemp(prefix="csrdcf_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    walker = Path(arguments["walker"]).expanduser() if arguments["walker"] else None
    world = write_world(folder, files / "robot.sdf", walks(int(arguments["seed"])), walker, WAIT)
    headless = [] if is_on(arguments, "gui") else ["-s", "--headless-rendering"]
    controller = {
        "remappings": [("tracks", "csrdcf_tracker/tracks")],
        "parameters": [str(files / "nodes.yaml")],
    }
    return [
        ExecuteProcess(cmd=["gz", "sim", "-r", *headless, str(world)], output="screen"),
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
