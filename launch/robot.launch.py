"""The tracker, the verifier and the page on a robot, with its controllers on request.

Every node reads the one parameter file, and is started again if it dies.
"""

from csrdcf_ros.ros.launching import (
    CAMERA,
    Arguments,
    camera_inputs,
    describe,
    is_on,
    our_node,
    parameter_file,
    rviz_node,
    text,
    tracker_nodes,
    tracker_values,
)
from launch import LaunchDescription

ARGUMENTS = {
    **CAMERA,
    "follow": ("false", "drive the base after the target"),
    "gimbal": ("false", "point a pan-tilt head at it"),
    "mavlink": ("", "the address of a MAVLink link, for a ground station and a drone's gimbal"),
    "cmd_vel": ("cmd_vel", "the base's topic"),
    "joint_states": ("joint_states", "the topic of the head's angles"),
    "joint_trajectory": ("joint_trajectory", "the topic of the head's controller"),
    "start_class": ("", "start on the first detection of this class"),
    "start_picture": ("", "search for what this image file shows"),
    "fixed_frame": ("", "the tf frame for the targets' positions, such as odom"),
    "state_directory": ("", "where targets and tuning are kept; by default in ~/.ros"),
    "use_sim_time": ("false", "run on a simulator's or a bag's /clock"),
    "web": ("true", "serve the operator's page"),
    "rviz": ("false", "show the target in fixed_frame"),
}
STATE_DIRECTORY = "~/.ros/csrdcf_ros"


def controllers(arguments: Arguments, shared: dict[str, object]) -> list[object]:
    topics = ("cmd_vel", "joint_states", "joint_trajectory")
    remappings = [
        ("tracks", "csrdcf_tracker/tracks"),
        *((each, arguments[each]) for each in topics),
    ]
    wanted: dict[str, dict[str, object]] = {}
    if is_on(arguments, "follow"):
        wanted["follower_node"] = {}
    if is_on(arguments, "gimbal"):
        wanted["gimbal_node"] = {}
    if arguments["mavlink"]:
        wanted["mavlink_node"] = {"url": text(arguments["mavlink"])}
    file = str(parameter_file(arguments))
    return [
        our_node(arguments, executable, parameters=[file, shared | own], remappings=remappings)
        for executable, own in wanted.items()
    ]


def nodes(given: Arguments) -> list[object]:
    arguments = given | {"respawn": "true", "selector": "false", "rviz": "false"}
    in_file = tracker_values(arguments)
    directory = given["state_directory"] or in_file.get("state_directory", STATE_DIRECTORY)
    state = {"state_directory": text(directory)}
    names = "start_class", "start_picture", "fixed_frame"
    own = state | {name: text(given[name]) for name in names if given[name]}
    topics, parameters = camera_inputs(arguments)
    clock = {"use_sim_time": True} if is_on(given, "use_sim_time") else {}
    started = tracker_nodes(arguments, topics, own, **parameters, **clock)
    started += controllers(arguments, state | clock)
    if is_on(given, "rviz"):
        frame = given["fixed_frame"] or in_file.get("fixed_frame")
        if not frame:
            raise RuntimeError("rviz shows the target in fixed_frame; give one, such as odom")
        started.append(rviz_node(arguments, "config/world.rviz", "-f", frame))
    return started


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, nodes)
