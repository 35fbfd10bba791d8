"""The project's own rules."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = [
    ["kernels"],
    ["core"],
    ["dcf", "scene"],
    ["identity", "verifier"],
    ["fusion"],
    ["tracker"],
    ["media", "opencv_api"],
    ["robot", "evaluation", "web", "legacy"],
    ["ros"],
    ["cli"],
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("level", "layer"), [(level, name) for level, names in enumerate(LAYERS) for name in names]
)
def test_imports_point_one_way(level, layer):
    forbidden = [f"csrdcf_ros.{n}." for names in LAYERS[level:] for n in names if n != layer]
    forbidden += ["rclpy", "sensor_msgs", "csrdcf_ros.msg", "csrdcf_ros.srv"] * (layer != "ros")
    package = ROOT / "csrdcf_ros"
    paths = [*package.glob(f"{layer}.py"), *package.glob(f"{layer}/**/*.py")]
    found = {name for path in paths for name in imports(path)}
    assert found and not [name for name in found if name.startswith(tuple(forbidden))]


def test_only_the_public_parts_of_rclpy_are_used():
    for path in ROOT.glob("csrdcf_ros/ros/**/*.py"):
        assert not re.findall(r"rclpy\.impl|_rclpy|\.handle\b|node\._\w+", path.read_text()), path


def test_the_api_and_the_command_load_no_ros():
    program = "import sys, csrdcf_ros.cli.main; sys.exit('rclpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_the_messages_are_those_of_format_1():
    """Recorded bags hold these fields, so they can never change."""
    from csrdcf_ros import msg

    def fields(kind):
        return ", ".join(
            f"{value} {name}" for name, value in kind.get_fields_and_field_types().items()
        )

    assert fields(msg.Box) == "double x, double y, double width, double height"
    assert fields(msg.TargetBox) == "std_msgs/Header header, string id, csrdcf_ros/Box box"
    assert fields(msg.TrackArray) == (
        "std_msgs/Header header, uint32 image_width, uint32 image_height, "
        "sequence<csrdcf_ros/Track> tracks"
    )
    assert fields(msg.Track) == (
        "string id, uint8 state, csrdcf_ros/Box box, double confidence, "
        "double detection_reliability, geometry_msgs/Vector3 velocity, "
        "geometry_msgs/Vector3 bearing, geometry_msgs/Point position, "
        "builtin_interfaces/Time started, builtin_interfaces/Time last_seen"
    )
    assert (msg.Track.TRACKING, msg.Track.UNCERTAIN, msg.Track.LOST) == (0, 1, 2)
