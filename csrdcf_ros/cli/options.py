"""Options that several commands share."""

from __future__ import annotations

import argparse
import re
import sys
from pathlib import Path

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import DEFAULT_MODEL, PRESETS, TrackerConfig
from csrdcf_ros.robot.tracking.parameter_files import config_from, load_config
from csrdcf_ros.verifier.store import find_graphs, is_prepared


def _numbers(text: str) -> list[float]:
    return [float(word) for word in re.split(r"[\s,;]+", text.strip("()[] "))]


def parse_box(text: str) -> Box:
    try:
        return Box(*_numbers(text))
    except (TypeError, ValueError):
        raise argparse.ArgumentTypeError(f"{text!r} is not x,y,width,height") from None


def parse_point(text: str) -> tuple[float, float]:
    try:
        x, y = _numbers(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not x,y") from None
    return x, y


def join_box(argv: list[str]) -> list[str]:
    """Keep argparse from taking a box or point with a negative x for an option."""
    joined: list[str] = []
    for word in argv:
        joined.append(f"{joined.pop()}={word}" if joined[-1:] in (["--box"], ["--point"]) else word)
    return joined


def add_verify_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--verify",
        action=argparse.BooleanOptionalAction,
        help="use the verifier; by default, if `csrdcf model` has prepared it",
    )


def choose_verifier(wanted: bool | None, model: str = DEFAULT_MODEL) -> bool:
    """Tell whether to use the verifier, and say so. None means: if its model is prepared."""
    if wanted:
        find_graphs(model)
    if not is_prepared(model):
        print("the verifier is off; for it, run: csrdcf model", file=sys.stderr)
        return False
    if wanted is False:
        print("the verifier is off; --verify turns it on", file=sys.stderr)
        return False
    print("the verifier is on; --no-verify turns it off", file=sys.stderr)
    return True


def add_config_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("tracker settings", "An option overrides the file.")
    group.add_argument(
        "--preset", choices=list(PRESETS), help="the values that the settings start from"
    )
    group.add_argument("--params", type=Path, metavar="FILE", help="a ROS 2 parameter file")
    for name, setting in TrackerConfig.describe().items():
        flag = "--" + name.replace("_", "-")
        kind = type(setting.default)
        if kind is bool:
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=setting.help)
        else:
            text = f"{setting.help} Takes {setting.expected}.".replace("%", "%%")
            group.add_argument(flag, type=str if kind is str else float, metavar="X", help=text)


def config_from_arguments(arguments: argparse.Namespace) -> TrackerConfig:
    values = {name: getattr(arguments, name) for name in ("preset", *TrackerConfig.describe())}
    given = {name: value for name, value in values.items() if value is not None}
    return load_config(arguments.params, **given) if arguments.params else config_from(given)
