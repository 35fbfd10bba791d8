"""What a release offered still exists unless the changelog names it, and all it stored opens."""

import contextlib
import csv
import dataclasses
import inspect
import io
import re

import pytest
import yaml
from examples import ROOT
from planted import START, read_regions, walk, write_images
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.serialization import deserialize_message

import csrdcf_ros
from csrdcf_ros import Tracker, msg
from csrdcf_ros.cli.main import main
from csrdcf_ros.robot.tracking.parameter_files import load_config
from csrdcf_ros.srv import _start, _start_point, _stop


def is_gone(line):
    """Whether a row of the changelog says so of the name, parameter, option or topic of a line."""
    rows = [row for row in (ROOT / "CHANGELOG.md").read_text().splitlines() if " gone" in row]
    causes = " ".join(row.split("|")[1] for row in rows)
    names = {name.removeprefix("~/") for name in re.findall(r"`([^`]+)`", causes)}
    match = re.search(
        r"(?:\.|--| parameter | /(?:csrdcf_tracker/)?)([\w-]+)(?: \w+/msg/\w+)?$", line
    )
    return bool(match) and match[1].replace("-", "_") in names


@pytest.fixture(scope="module")
def releases(sequences):
    found = sorted((sequences.parent / "released").iterdir())
    assert found
    return found


@pytest.fixture(scope="module")
def offered(releases):
    """Gives the groups of each released line that fits a pattern."""
    files = [path for each in releases for path in each.glob("surface*.txt")]
    lines = {line for path in files for line in path.read_text().splitlines() if not is_gone(line)}

    def matching(pattern):
        found = [match.groups() for line in lines if (match := re.fullmatch(pattern, line))]
        assert found
        return found

    matching.lines = lines
    return matching


NAME, ARGUMENT = r"(\w+)(?:\.(\w+))?", r"(\w+)\.(\w+)\((\d+):(\w+)\)"
FIELDS, FLAG, NODE = r"(\w+) (\{.*)", r"csrdcf (\w+) (\S+)", r"csrdcf_(\w+) (\w+) (.+)"
NODES = (
    "tracker",
    "follower",
    "selector",
    "simulator",
    "source",
    "web",
    "gimbal",
    "mavlink",
)


def test_no_released_line_goes_unchecked(offered):
    kinds = "|".join((NAME, ARGUMENT, FIELDS, FLAG, NODE))
    assert not [line for line in offered.lines if not re.fullmatch(kinds, line)]


def test_the_python_api(offered):
    tracker, images = Tracker(), walk(2)[0]
    tracker.init(images[0], START)
    values = {"result": tracker.update(images[1]), "inspect": tracker.inspect()}
    values |= {name: getattr(csrdcf_ros, name) for name in csrdcf_ros.__all__}
    values |= {"evidence": values["inspect"].evidence, "clues": tracker.clues()}
    for owner, name in offered(NAME):
        assert owner in values and (not name or hasattr(values[owner], name)), (owner, name)
    for owner, name, place, argument in offered(ARGUMENT):
        assert [*inspect.signature(getattr(values[owner], name)).parameters][int(place)] == argument


def test_the_messages(offered):
    kinds = vars(msg) | vars(_start) | vars(_start_point) | vars(_stop)
    for name, fields in offered(FIELDS):
        assert str(kinds[name].get_fields_and_field_types()) == fields


def test_the_command(offered):
    flags = offered(FLAG)
    for command in {command for command, _ in flags}:
        with contextlib.redirect_stdout(io.StringIO()) as said, pytest.raises(SystemExit):
            main([command, "--help"])
        wanted = {flag for each, flag in flags if each == command}
        assert wanted <= set(re.findall(r"--[\w-]+", said.getvalue()))


def test_no_released_node_goes_unchecked(offered):
    assert {name for name, _, _ in offered(NODE)} == {*NODES, "verifier"}  # which test/model checks


@pytest.mark.parametrize("name", NODES)
def test_a_node(ros, offered, tmp_path, name):
    assert_node_offers_all(ros, offered, tmp_path, name)


def assert_node_offers_all(ros, offered, tmp_path, name):
    source = {"source": str(write_images(tmp_path / "clip", walk(2)[0])), "loop": True}
    ros.launch(f"{name}_node", **{"source": source, "web": {"port": 0}}.get(name, {}))
    node = f"csrdcf_{name}"
    parameters = ros.call(ListParameters, f"{node}/list_parameters").result.names
    wanted = {(kind, what) for each, kind, what in offered(NODE) if each == name}

    def found():
        yield from (("parameter", each) for each in parameters)
        for kind in ("publisher", "subscriber", "service"):
            ask = getattr(ros.node, f"get_{kind}_names_and_types_by_node")
            for topic, types in ask(node, ros.namespace):
                yield kind, f"{topic.removeprefix(ros.namespace)} {types[0]}"

    ros.until(lambda: (node, ros.namespace) in ros.node.get_node_names_and_namespaces())
    with contextlib.suppress(AssertionError):  # the next line says what is missing
        ros.until(lambda: wanted <= set(found()))
    assert not wanted - set(found())


def test_a_stored_parameter_file_opens_whole(ros, releases):
    for release in releases:
        path = release / "parameters.yaml"
        stored = yaml.safe_load(path.read_text())["/**"]["ros__parameters"]
        stored = {name: value for name, value in stored.items() if not is_gone(f".{name}")}
        assert stored.items() <= dataclasses.asdict(load_config(path)).items()
        process = ros.launch("tracker_node", extra=["--params-file", str(path)])
        values = ros.call(GetParameters, "csrdcf_tracker/get_parameters", names=[*stored]).values
        kinds = {1: "bool_value", 2: "integer_value", 3: "double_value", 4: "string_value"}
        assert [getattr(value, kinds[value.type]) for value in values] == [*stored.values()]
        assert process.stop() == 0 and "unknown parameter" not in process.log


def test_a_stored_message_opens(releases):
    for release in releases:
        message = deserialize_message((release / "tracks.cdr").read_bytes(), msg.TrackArray)
        (track,) = message.tracks
        assert (message.image_width, track.id, track.state) == (640, "cup", msg.Track.UNCERTAIN)
        assert (track.box.x, track.box.height, track.confidence) == (1.5, 4, 0.25)


def test_a_stored_track_file_opens_and_its_columns_stay(releases, sequences, tmp_path):
    arguments = [str(sequences / "otb_Crossing"), "--box", "205,151,17,50"]
    assert main(["track", *arguments, "--output", str(tmp_path / "now.csv")]) == 0
    for release in releases:
        head, *rows = csv.reader((release / "tracks.csv").read_text().splitlines())
        now = list(csv.reader((tmp_path / "now.csv").read_text().splitlines()))
        assert now[:2] == [[*head, "cause"], [*rows[0], ""]]
        stored = [[float(cell) for cell in row[2:6]] for row in rows]
        assert read_regions(release / "tracks.csv").tolist() == stored
