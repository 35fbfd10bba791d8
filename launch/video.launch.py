"""A recording in place of a camera, with the tracker, the selector and RViz."""

from launch.actions import Shutdown

from csrdcf_ros.ros.launching import VIEW, Arguments, describe, is_on, our_node, text, tracker_nodes
from launch import LaunchDescription

ARGUMENTS = {
    "video": ("", "a video, an image folder, a bag or a stream; empty takes CSRDCF_SOURCE"),
    "topic": ("", "the image topic, in a bag with several"),
    "loop": ("true", "start over at the end"),
    **VIEW,
}


def nodes(arguments: Arguments) -> list[object]:
    parameters = {"source": text(arguments["video"]), "loop": is_on(arguments, "loop")}
    if arguments["topic"]:
        parameters["topic"] = text(arguments["topic"])
    source = our_node(arguments, "source_node", parameters=[parameters], on_exit=Shutdown())
    return [source, *tracker_nodes(arguments)]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, nodes)
