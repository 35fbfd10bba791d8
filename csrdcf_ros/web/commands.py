"""What a viewer can ask for, read from its messages."""

from __future__ import annotations

import json
import math
import re
from typing import Any, NamedTuple

from csrdcf_ros.core.box import Box

_TEXT = re.compile(r"[^\x00\ud800-\udfff]+")  # what a ROS string can hold


class Start(NamedTuple):
    picture: int
    box: Box  # in the pixels of the camera's image
    add: bool


class Click(NamedTuple):
    picture: int
    point: tuple[float, float]
    add: bool
    choice: int  # of the three masks; above 0 it replaces the last click's target


class Stop(NamedTuple):
    id: str  # empty for all


class Undo(NamedTuple):
    start: int  # the number that the start's reply gave


class Confirm(NamedTuple):
    id: str


class Tune(NamedTuple):
    name: str
    value: float


class Reset(NamedTuple):
    """Of the tuning."""


class Cancel(NamedTuple):
    """Of the command that has this message's number."""


class Watch(NamedTuple):
    debug: bool


Command = Start | Click | Stop | Undo | Confirm | Tune | Reset


def _typed(value: Any, kind: Any, name: str) -> Any:
    if kind is float and type(value) is int and abs(value) < 1e15:
        value = float(value)
    fits = type(value) is kind
    if not fits or (kind is float and not math.isfinite(value)):
        raise ValueError(f"the message's {name} is no {kind.__name__}")
    if kind is str and not _TEXT.fullmatch(value):
        raise ValueError(f"the message's {name} is empty, or no valid text")
    return value


def read_fields(text: str) -> tuple[int, dict[str, Any]]:
    """Give a message's number, which its replies repeat, and its fields."""
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise ValueError("the message is no JSON object")
    return _typed(fields.get("number", 0), int, "number"), fields


def read_command(fields: dict[str, Any]) -> Command | Watch | Cancel:
    def field(name: str, kind: type) -> Any:
        return _typed(fields.get(name), kind, name)

    match fields.get("do"):
        case "start":
            box = Box(*(field(name, float) for name in Box._fields))
            return Start(field("picture", int), box, field("add", bool))
        case "click":
            point = (field("x", float), field("y", float))
            choice = field("choice", int)
            return Click(field("picture", int), point, field("add", bool), min(max(choice, 0), 255))
        case "stop":
            return Stop(field("id", str))
        case "stop_all":
            return Stop("")
        case "undo":
            return Undo(field("start", int))
        case "reset":
            return Reset()
        case "cancel":
            return Cancel()
        case "confirm":
            return Confirm(field("id", str))
        case "tune":
            return Tune(field("name", str), field("value", float))
        case "watch":
            return Watch(field("debug", bool))
    raise ValueError("the message asks for nothing that is known")
