"""What the three storage formats have in common."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, field
from typing import IO, NamedTuple

from csrdcf_ros.media.bags.unpacking import Unpacker, check_record


class Channel(NamedTuple):
    topic: str
    kind: str  # the message type
    serialisation: str  # "cdr", "ros1", or one that we do not read


class Entry(NamedTuple):
    """A message, with its data only if its channel is wanted."""

    channel: int
    time: int  # nanoseconds, when it was recorded
    data: bytes


@dataclass
class Pass:
    """One walk over one file, and what it has found so far."""

    unpacker: Unpacker
    wanted: Container[int] = ()
    channels: dict[int, Channel] = field(default_factory=dict)
    damaged: int = 0  # chunks, or rows of a database
    is_whole: bool = False  # the file has its proper end


def take(file: IO[bytes], size: int, end: int) -> bytes:
    """The next bytes of a record that stops at `end`."""
    if not 0 <= size <= end - file.tell():
        raise ValueError("the record is cut off")
    check_record(size)
    return file.read(size)


def number(file: IO[bytes], size: int, end: int) -> int:
    return int.from_bytes(take(file, size, end), "little")


def ros2_type(name: str) -> str:
    """ROS 1 has no `msg` in a type's name, and `mcap convert` keeps it so."""
    return name.replace("/", "/msg/") if name.count("/") == 1 else name
