"""A simulated robot that follows a target: simulator, tracker and follower in a closed loop."""

from csrdcf_ros.ros.launching import VIEW, Arguments, describe, our_node, tracker_nodes
from launch import LaunchDescription


def nodes(arguments: Arguments) -> list[object]:
    tracks = ("tracks", "csrdcf_tracker/tracks")
    return [
        our_node(arguments, "simulator_node", remappings=[tracks, ("init", "csrdcf_tracker/init")]),
        our_node(
            arguments,
            "follower_node",
            remappings=[tracks],
            # The target's circle brings it back into view, and the robot is to go on by itself.
            parameters=[{"use_sim_time": True, "max_lost_seconds": 0.0}],
        ),
        *tracker_nodes(arguments, own={"detect_frozen": False}, use_sim_time=True),
    ]


def generate_launch_description() -> LaunchDescription:
    return describe(VIEW, nodes)
