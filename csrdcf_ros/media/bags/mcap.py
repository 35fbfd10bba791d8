"""Walks the records of an MCAP file (mcap.dev/spec). It needs none of the indexes."""

from __future__ import annotations

import contextlib
import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from csrdcf_ros.media.bags.storage import Channel, Entry, Pass, number, ros2_type, take
from csrdcf_ros.media.bags.unpacking import check_record

MAGIC = b"\x89MCAP0\r\n"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 2, 3, 4, 5, 6
_RECORD = struct.Struct("<BQ")  # its kind and length
_MESSAGE_HEAD = struct.Struct("<H4xQ8x")  # the channel and the time of recording
_CHUNK_HEAD = struct.Struct("<16xQI")  # the unpacked size and its checksum


def _text(file: IO[bytes], end: int) -> str:
    return take(file, number(file, 4, end), end).decode(errors="replace")


class _Records:
    def __init__(self, walk: Pass) -> None:
        self._walk = walk
        self._schemas: dict[int, str] = {}

    def read(self, file: IO[bytes], end: int, in_chunk: bool = False) -> Iterator[Entry]:
        walk = self._walk
        while file.tell() < end:
            kind, length = _RECORD.unpack(take(file, _RECORD.size, end))
            stop = file.tell() + length
            if kind == _CHUNK and not in_chunk:
                try:
                    yield from self._chunk(file, min(stop, end))
                except ValueError:
                    walk.damaged += stop <= end
            elif not kind or stop > end:  # a power loss can leave zeros
                raise ValueError("the record is cut off")
            elif kind == _MESSAGE:
                channel, time = _MESSAGE_HEAD.unpack(take(file, _MESSAGE_HEAD.size, stop))
                size = (stop - file.tell()) * (channel in walk.wanted)
                yield Entry(channel, time, take(file, size, stop))
            elif kind == _SCHEMA:
                self._schemas.setdefault(number(file, 2, stop), ros2_type(_text(file, stop)))
            elif kind == _CHANNEL:
                channel, schema = number(file, 2, stop), self._schemas.get(number(file, 2, stop))
                walk.channels[channel] = Channel(_text(file, stop), schema or "", _text(file, stop))
            elif kind == _FOOTER and not in_chunk:
                walk.is_whole = True
                return
            file.seek(min(stop, end))

    def _chunk(self, file: IO[bytes], end: int) -> Iterator[Entry]:
        size, checksum = _CHUNK_HEAD.unpack(take(file, _CHUNK_HEAD.size, end))
        method, stored = _text(file, end), number(file, 8, end)
        present = min(stored, end - file.tell())
        if not method and not checksum:
            yield from self.read(file, file.tell() + present, in_chunk=True)
            return
        check_record(size)
        records = take(file, present, end)
        if method:
            records = self._walk.unpacker.record(records, method)
        if checksum and present == stored and zlib.crc32(records) != checksum:
            raise ValueError("the chunk's checksum is wrong")
        yield from self.read(io.BytesIO(records), len(records), in_chunk=True)
        if len(records) != size:
            raise ValueError("the chunk has another size than it declares")


def entries(path: Path, walk: Pass) -> Iterator[Entry]:
    with path.open("rb") as file, contextlib.suppress(ValueError):
        file.seek(len(MAGIC))
        yield from _Records(walk).read(file, path.stat().st_size)
