"""The manual against the code."""

import dataclasses
import re
import runpy
import sys

import pytest
from examples import PAGES, ROOT, examples, run
from planted import START, scene

import csrdcf_ros
from csrdcf_ros import action, msg, srv
from csrdcf_ros.cli.main import build_parser


def test_the_reference_pages_are_current():
    pages = runpy.run_path(str(ROOT / "docs/make_reference.py"))["pages"]()
    assert [name for name, page in pages.items() if page != PAGES[name]] == [], "run: make docs"


def section(page, title):
    """The text under a heading, down to the next."""
    (text,) = re.findall(rf"^#+ {re.escape(title)}\n(.*?)(?=^##+ |\Z)", PAGES[page], re.M | re.S)
    return text


def first_cells(text):
    """The names that a text's tables have rows for."""
    cells = re.findall(r"^\| (.*?) \|", text, re.M)
    return {name for cell in cells for name in re.findall(r"`([^`]+)`", cell)}


def public_classes():
    (tracker := csrdcf_ros.Tracker()).init(scene(START), START)
    things = [getattr(csrdcf_ros, name) for name in csrdcf_ros.__all__]
    things += map(type, (tracker.clues(), tracker.inspect(), tracker.inspect().evidence))
    return [each for each in things if isinstance(each, type)]


@pytest.mark.parametrize("kind", public_classes())
def test_a_public_class_has_all_its_members_under_its_own_heading(kind):
    text = section("api.md", kind.__name__)
    names = {name for name in vars(kind) if not name.startswith("_")}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    if kind is csrdcf_ros.TrackerConfig:
        text += section("parameters.md", "The tracker")
    assert names - set(re.findall(r"`(\w+)[`( ]", text)) == set()


def test_every_exported_name_is_on_the_page_of_the_api():
    names = {*csrdcf_ros.__all__, *csrdcf_ros.legacy.__all__}
    assert names - set(re.findall(r"(?:`|^#+ )(\w+)", PAGES["api.md"], re.M)) == set()


def test_every_option_is_under_its_command():
    settings = set(re.findall(r"--[\w-]+", section("command.md", "The tracker's settings")))
    for name, parser in build_parser()._subparsers._group_actions[0].choices.items():
        rows = {cell.split()[0] for cell in first_cells(section("command.md", f"csrdcf {name}"))}
        flags = {f for f in parser._option_string_actions if re.match("--(?!no-|help)", f)}
        assert flags - settings - rows == set(), name


def test_every_field_is_under_its_message():
    modules = {".msg": msg, ".srv": srv, ".action": action}
    names = "Request", "Response", "Goal", "Result", "Feedback"
    for path in [*ROOT.glob("msg/*.msg"), *ROOT.glob("srv/*.srv"), *ROOT.glob("action/*.action")]:
        kind = getattr(modules[path.suffix], path.stem)
        parts = [getattr(kind, name) for name in names if hasattr(kind, name)] or [kind]
        fields = [name for part in parts for name in part.get_fields_and_field_types()]
        text = section("messages.md", path.name)
        assert re.findall(r"^\w\S* ([a-z_]+)\b", text, re.M) == fields


def test_the_page_of_the_nodes_has_exactly_our_nodes_and_launch_arguments():
    nodes = re.findall(r"^(\w+_node) = ", (ROOT / "pyproject.toml").read_text(), re.M)
    assert set(re.findall(r"^## (\w+_node)$", PAGES["nodes.md"], re.M)) == set(nodes)
    paths = [*ROOT.glob("launch/*.py"), ROOT / "csrdcf_ros/ros/launching.py"]
    declared = [re.findall(r'^ +"(\w+)": \(', path.read_text(), re.M) for path in paths]
    assert first_cells(section("nodes.md", "Launch files")) == set().union(*declared)


def test_the_animation_is_under_a_megabyte():
    assert (ROOT / "docs/images/demo.gif").stat().st_size < 1e6


@pytest.mark.parametrize("code", examples("nothing"))
def test_an_example_tracks_the_target(code):
    tracker = run(code)["tracker"]
    result = tracker.update(scene(START))
    assert START.overlap(getattr(result, "box", None) or csrdcf_ros.Box(*result[1])) > 0.6


@pytest.mark.parametrize("code", examples("ros"))
def test_the_tutorials_subscriber_prints_the_tracks(ros, tracker, code):
    tracker.begin(scene(START), START)
    process = ros.run(
        [sys.executable, "-u", "-c", code, "--ros-args", "-r", f"__ns:={ros.namespace}"]
    )
    ros.until(lambda: "target is at x=228" in process.log, poke=lambda: tracker.post(scene(START)))
