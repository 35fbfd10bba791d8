"""The parts that our launch files share."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, SetEnvironmentVariable
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from csrdcf_ros.core.config import DEFAULT_MODEL
from csrdcf_ros.core.text import read_bytes
from csrdcf_ros.robot.tracking.parameter_files import MAX_FILE_BYTES, parse_parameters
from csrdcf_ros.robot.tracking.settings import ViewerSettings
from csrdcf_ros.ros.runtime.qt_environment import undo_opencv
from csrdcf_ros.ros.transport.dds_profile import profile_environment
from csrdcf_ros.verifier.store import find_graphs, is_prepared

Arguments = dict[str, str]
_COMMON = {
    "params_file": ("", "the tracker's parameter file; empty means our config/tracker.yaml"),
    "namespace": ("", "the namespace of all nodes"),
    "verify": ("auto", "start the verifier: true, false, or auto if `csrdcf model` has been run"),
    "web": ("false", "serve the operator's page"),
    "web_host": ("127.0.0.1", "the address that it listens on"),
    "web_port": ("8080", "its port"),
}
VIEW = {
    "selector": ("true", "start the selector"),
    "rviz": ("true", "start RViz with our layout"),
}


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
    namespace = arguments["namespace"]
    return Node(
        package="csrdcf_ros", executable=executable, namespace=namespace, output="screen", **options
    )


def _verifier(arguments: Arguments, given: dict[str, Any]) -> tuple[list[Node], dict[str, Any]]:
    """Give the verifier's node if one is to start, and the tracker's parameters that go with that.

    With `auto` and no model here, the tracker still uses a verifier on another host.
    """
    model = given.get("verifier_model") or DEFAULT_MODEL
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
    file = Path(arguments["params_file"] or shared_file("config/tracker.yaml")).expanduser()
    if not file.is_file():
        raise RuntimeError(f"params_file {file} does not exist")
    remappings = [(ours, theirs) for ours, theirs in (topics or {}).items() if theirs]
    overrides = [each for each in (parameters, own) if each]
    given = parse_parameters(read_bytes(file, MAX_FILE_BYTES))
    verifier, verification = _verifier(arguments, given)
    overrides += [verification] if verification else []
    nodes = [
        *verifier,
        our_node(
            arguments, "tracker_node", parameters=[str(file), *overrides], remappings=remappings
        ),
    ]
    viewers: dict[str, dict[str, Any]] = (
        {"selector_node": {}} if is_on(arguments, "selector") else {}
    )
    if is_on(arguments, "web"):
        if not arguments["web_port"].isdecimal():
            raise RuntimeError(f"web_port is {arguments['web_port']!r}; expected a number")
        viewers["web_node"] = {
            "host": text(arguments["web_host"]),
            "port": int(arguments["web_port"]),
        }
    # They must read the camera as the tracker does.
    shared = {name: given[name] for name in ViewerSettings.describe() if given.get(name)}
    for executable, special in viewers.items():
        values = [each for each in (shared, parameters, special) if each]
        nodes.append(our_node(arguments, executable, remappings=remappings, parameters=values))
    if is_on(arguments, "rviz"):
        require("rviz2", ", or launch with rviz:=false")
        layout = ["-d", str(shared_file("config/tracker.rviz"))]
        nodes.append(
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=arguments["namespace"],
                arguments=layout,
            )
        )
    return nodes


def describe(declared: dict[str, tuple[str | None, str]], nodes: Any) -> LaunchDescription:
    """Declare arguments by default and help, and start `nodes(arguments)` for large images."""
    declared = declared | _COMMON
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
