"""The manual against the code."""

import dataclasses
import re
import runpy
import sys

import pytest
from examples import PAGES, ROOT, examples, run
from planted import START, scene

import csrdcf_ros
from csrdcf_ros import msg, srv
from csrdcf_ros.cli.main import build_parser

WORDS = set(re.findall(r"--[\w-]+|\w+", "\n".join(PAGES.values())))


def test_the_reference_pages_are_current():
    pages = runpy.run_path(str(ROOT / "docs/make_reference.py"))["pages"]()
    assert [name for name, page in pages.items() if page != PAGES[name]] == [], "run: make docs"


def public_names():
    (tracker := csrdcf_ros.Tracker()).init(scene(START), START)
    modules = csrdcf_ros, csrdcf_ros.legacy
    things = [getattr(module, name) for module in modules for name in module.__all__]
    things += map(type, (tracker.clues(), tracker.inspect(), tracker.inspect().evidence))
    yield from (name for module in modules for name in module.__all__)
    for kind in filter(lambda each: isinstance(each, type), things):
        yield from (name for name in vars(kind) if not name.startswith("_"))
        yield from (
            (f.name for f in dataclasses.fields(kind)) if dataclasses.is_dataclass(kind) else ()
        )


def flags():
    for name, parser in build_parser()._subparsers._group_actions[0].choices.items():
        yield name
        yield from (f for f in parser._option_string_actions if re.match("--(?!no-)", f))


def message_fields():
    for name in [path.stem for path in [*ROOT.glob("msg/*.msg"), *ROOT.glob("srv/*.srv")]]:
        yield name
        kind = getattr(msg, name, None) or getattr(srv, name)
        for part in (kind.Request, kind.Response) if hasattr(kind, "Request") else (kind,):
            yield from part.get_fields_and_field_types()


def programs():
    yield from re.findall(r"^(\w+_node) = ", (ROOT / "pyproject.toml").read_text(), re.M)
    for path in [*ROOT.glob("launch/*.py"), ROOT / "csrdcf_ros/ros/launching.py"]:
        yield from re.findall(r'^ +"(\w+)": \(', path.read_text(), re.M)


@pytest.mark.parametrize("names", [public_names, flags, message_fields, programs])
def test_every_public_name_is_on_a_page(names):
    assert len(found := set(names())) > 10 and found - WORDS == set()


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
