"""Walks the records of a ROS 1 bag (wiki.ros.org/Bags/Format/2.0).

`rosbags` needs the index, which a recorder that was killed has not written.
"""

from __future__ import annotations

import io
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from csrdcf_ros.media.bags.storage import Channel, Entry, Pass, number, ros2_type, take
from csrdcf_ros.media.bags.unpacking import check_record

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE = 2
_BAG_HEADER = 3
_CHUNK = 5
_CONNECTION = 7
_MAX_FIELDS = 100


class _Fields:
    """A header: pairs of the form name=value, each after its length."""

    def __init__(self, data: bytes) -> None:
        file = io.BytesIO(data)
        self._values = {}
        for _field in range(_MAX_FIELDS):
            if file.tell() >= len(data):
                break
            name, _, value = take(file, number(file, 4, len(data)), len(data)).partition(b"=")
            self._values[name] = value

    def number(self, name: bytes) -> int:
        return int.from_bytes(self._values.get(name, b""), "little")

    def text(self, name: bytes) -> str:
        return self._values.get(name, b"").decode(errors="replace")


def _records(file: IO[bytes], end: int, walk: Pass, in_chunk: bool = False) -> Iterator[Entry]:
    while file.tell() < end:
        header = _Fields(take(file, number(file, 4, end), end))
        length = number(file, 4, end)
        kind = header.number(b"op")
        stop = file.tell() + length
        channel = header.number(b"conn")
        if kind == _CHUNK and not in_chunk:
            # The recorder fills in a chunk's length only when it closes it.
            stop = stop if length or header.number(b"size") or walk.is_whole else end + 1
            try:
                yield from _chunk(file, min(stop, end), header, walk)
            except ValueError:
                walk.damaged += stop <= end
        elif not kind or stop > end:
            raise ValueError("the record is cut off")
        elif kind == _MESSAGE:
            nanoseconds, seconds = divmod(header.number(b"time"), 1 << 32)
            data = take(file, length * (channel in walk.wanted), stop)
            yield Entry(channel, seconds * 10**9 + nanoseconds, data)
        elif kind == _CONNECTION:
            name = ros2_type(_Fields(take(file, length, stop)).text(b"type"))
            walk.channels[channel] = Channel(header.text(b"topic"), name, "ros1")
        elif kind == _BAG_HEADER and not in_chunk:
            walk.is_whole = 0 < header.number(b"index_pos") <= end
        file.seek(min(stop, end))


def _chunk(file: IO[bytes], end: int, header: _Fields, walk: Pass) -> Iterator[Entry]:
    method = header.text(b"compression")
    size = header.number(b"size")
    if method == "none":
        yield from _records(file, end, walk, in_chunk=True)
        return
    check_record(size)
    records = walk.unpacker.record(take(file, end - file.tell(), end), method)
    yield from _records(io.BytesIO(records), len(records), walk, in_chunk=True)
    if len(records) != size:
        raise ValueError("the chunk has another size than it declares")


def entries(path: Path, walk: Pass) -> Iterator[Entry]:
    with path.open("rb") as file:
        file.seek(len(MAGIC))
        try:
            yield from _records(file, path.stat().st_size, walk)
        except ValueError:
            walk.is_whole = False
