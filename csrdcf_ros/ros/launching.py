"""The parts that our launch files share."""

from __future__ import annotations

import os
import secrets
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, SetEnvironmentVariable
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from csrdcf_ros.core.config import DEFAULT_MODEL
from csrdcf_ros.core.text import read_bytes
from csrdcf_ros.robot.tracking.parameter_files import MAX_FILE_BYTES, parse_parameters, section_of
from csrdcf_ros.robot.tracking.settings import HintSettings, ViewerSettings
from csrdcf_ros.ros.runtime.qt_environment import undo_opencv
from csrdcf_ros.ros.transport.dds_profile import profile_environment
from csrdcf_ros.verifier.store import find_graphs, is_prepared

Arguments = dict[str, str]
_COMMON = {
    "params_file": ("", "the parameter file; empty means our config/tracker.yaml"),
    "namespace": ("", "the namespace of all nodes"),
    "verify": ("auto", "start the verifier: true, false, or auto if `csrdcf model` has been run"),
    "web": ("false", "serve the operator's page"),
    "web_host": ("", "the address that it listens on; by default 127.0.0.1"),
    "web_port": ("", "its port; by default 8080"),
}
VIEW = {
    "selector": ("true", "start the selector"),
    "rviz": ("true", "start RViz with our layout"),
}
CAMERA = {
    "image": ("image", "the camera's image topic, without /compressed"),
    "camera_info": ("", "its calibration topic; empty means camera_info beside the image"),
    "depth": ("", "an aligned depth topic"),
    "hints": ("", "a detector's vision_msgs/Detection2DArray topic"),
    "image_transport": ("", "raw or compressed; empty leaves it to the parameter file"),
}
_RESPAWN_SECONDS = 0.5


def shared_file(name: str) -> Path:
    return Path(get_package_share_directory("csrdcf_ros")) / name


def is_on(arguments: Arguments, name: str) -> bool:
    value = arguments[name].lower()
    if value not in ("true", "false", "1", "0"):
        raise RuntimeError(f"{name} is {arguments[name]!r}; expected true or false")
    return value in ("true", "1")


def text(value: str) -> Any:
    """A parameter that YAML may not reinterpret, such as a file named 123."""
    return ParameterValue(value, value_type=str)


def require(package: str, otherwise: str = "") -> None:
    try:
        get_package_share_directory(package)
    except PackageNotFoundError:
        name = f"ros-{os.environ.get('ROS_DISTRO', '$ROS_DISTRO')}-{package.replace('_', '-')}"
        raise RuntimeError(
            f"{package} is not installed: sudo apt install {name}{otherwise}"
        ) from None


def our_node(arguments: Arguments, executable: str, **options: Any) -> Node:
    if "respawn" in arguments:
        options |= {"respawn": True, "respawn_delay": _RESPAWN_SECONDS}
    namespace = arguments["namespace"]
    return Node(
        package="csrdcf_ros", executable=executable, namespace=namespace, output="screen", **options
    )


def rviz_node(arguments: Arguments, layout: str, *options: str) -> Node:
    require("rviz2", ", or launch with rviz:=false")
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=arguments["namespace"],
        arguments=["-d", str(shared_file(layout)), *options],
    )


def camera_inputs(arguments: Arguments) -> tuple[dict[str, str], dict[str, Any]]:
    """Give the topics and the parameters that the CAMERA arguments ask for."""
    topics = {name: arguments[name] for name in ("image", "camera_info", "depth", "hints")}
    folder, slash, _ = topics["image"].rpartition("/")
    topics["camera_info"] = topics["camera_info"] or f"{folder}{slash}camera_info"
    transport = arguments["image_transport"]
    return topics, {"image_transport": transport} if transport else {}


def parameter_file(arguments: Arguments) -> Path:
    file = Path(arguments["params_file"] or shared_file("config/tracker.yaml")).expanduser()
    if not file.is_file():
        raise RuntimeError(f"params_file {file} does not exist")
    return file


def tracker_values(arguments: Arguments) -> dict[str, Any]:
    """Give what the parameter file has for the tracker."""
    return parse_parameters(read_bytes(parameter_file(arguments), MAX_FILE_BYTES))


def _section(arguments: Arguments, node: str) -> dict[str, Any]:
    """Give a node's own section. That for all nodes may hold names that only the tracker knows."""
    return section_of(read_bytes(parameter_file(arguments), MAX_FILE_BYTES), node)


def _verifier(arguments: Arguments, given: dict[str, Any]) -> tuple[list[Node], dict[str, Any]]:
    """Give the verifier's node if one is to start, and the tracker's parameters that go with that.

    With `auto` and no model here, the tracker still uses a verifier on another host.
    """
    model = (given | _section(arguments, "csrdcf_verifier")).get("verifier_model") or DEFAULT_MODEL
    if arguments["verify"].lower() == "auto":
        if given.get("verify") is False or not is_prepared(model):
            return [], {}
    elif not is_on(arguments, "verify"):
        return [], {"verify": False}
    try:
        find_graphs(model)
    except ValueError as error:
        raise RuntimeError(str(error)) from None
    own = {"verifier_model": text(model), "verifier_threads": given.get("verifier_threads", 0)}
    own |= _section(arguments, "csrdcf_verifier")
    node = our_node(arguments, "verifier_node", parameters=[own])
    return [node], {"verifier_model": text(model), "verify": True}


def tracker_nodes(
    arguments: Arguments,
    topics: dict[str, str] | None = None,
    own: dict[str, Any] | None = None,
    **parameters: Any,
) -> list[Node]:
    """The tracker and, where the arguments ask for them, the verifier and the viewers.

    `own` parameters are the tracker's alone, and the viewers get the others too.
    """
    file = parameter_file(arguments)
    remappings = [(ours, theirs) for ours, theirs in (topics or {}).items() if theirs]
    overrides = [each for each in (parameters, own) if each]
    given = tracker_values(arguments)
    verifier, verification = _verifier(arguments, given)
    overrides += [verification] if verification else []
    nodes = [
        *verifier,
        our_node(
            arguments, "tracker_node", parameters=[str(file), *overrides], remappings=remappings
        ),
    ]
    # The viewers must read the camera as the tracker does.
    shared = {name: given[name] for name in ViewerSettings.describe() if given.get(name)}
    if is_on(arguments, "selector"):
        values = [each for each in (shared, parameters) if each]
        nodes.append(our_node(arguments, "selector_node", remappings=remappings, parameters=values))
    if is_on(arguments, "web"):
        shared |= {name: given[name] for name in HintSettings.describe() if given.get(name)}
        nodes.append(_web_node(arguments, shared | parameters, remappings))
    if is_on(arguments, "rviz"):
        nodes.append(rviz_node(arguments, "config/tracker.rviz"))
    return nodes


def _web_node(arguments: Arguments, shared: dict[str, Any], remappings: Any) -> Node:
    """Its token is made here, so that an open page outlasts a crash of the node."""
    values = shared | _section(arguments, "csrdcf_web")
    if arguments["web_host"]:
        values["host"] = text(arguments["web_host"])
    if port := arguments["web_port"]:
        if not port.isdecimal():
            raise RuntimeError(f"web_port is {port!r}; expected a number")
        values["port"] = int(port)
    token = os.environ.get("CSRDCF_WEB_TOKEN") or secrets.token_urlsafe(16)
    return our_node(
        arguments,
        "web_node",
        remappings=remappings,
        parameters=[values] if values else [],
        additional_env={"CSRDCF_WEB_TOKEN": token},
    )


def describe(declared: dict[str, tuple[str | None, str]], nodes: Any) -> LaunchDescription:
    """Declare arguments by default and help, and start `nodes(arguments)` for large images."""
    declared = _COMMON | declared
    undo_opencv()
    environment = profile_environment(publishes_images=False)
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=d, description=h)
                for name, (d, h) in declared.items()
            ),
            *(
                SetEnvironmentVariable(name, os.environ.get(name) or v)
                for name, v in environment.items()
            ),
            OpaqueFunction(
                function=lambda context: nodes(
                    {n: context.launch_configurations[n] for n in declared}
                )
            ),
        ]
    )
