"""Reads an MCAP file front to back with the `mcap` library, and so needs none of its indexes.

The library would unpack a chunk of any size, and give up at a damaged one. So chunks are unpacked
here.
"""

from __future__ import annotations

import contextlib
import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from csrdcf_ros.media.bags.storage import Channel, Entry, Pass, ros2_type
from csrdcf_ros.media.bags.unpacking import RefusedError, check_record

MAGIC = b"\x89MCAP0\r\n"


class _Input(io.BufferedIOBase):
    """The library takes a cut-off record for a whole one, so this notes a short read."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self.is_cut_off = False
        self._file = file
        self._size = size

    def read(self, wanted: int | None = -1) -> bytes:
        if wanted is None or wanted < 0:
            raise ValueError("the record is shorter than its fields")
        present = min(wanted, self._size - self._file.tell())
        check_record(present)
        if present < wanted:
            self.is_cut_off = True
        return self._file.read(present) or b"\0"  # on nothing, it would drop the cut-off chunk


class _Reader:
    def __init__(self, walk: Pass) -> None:
        try:
            from mcap import exceptions, records, stream_reader
        except ImportError as error:
            raise RefusedError("an MCAP file needs the bags extra: pip install mcap") from error
        self._kinds = records
        self._open = stream_reader.StreamReader
        self._damage = (exceptions.McapError, struct.error, ValueError)
        self._walk = walk
        self._schemas: dict[int, str] = {}

    def read_file(self, file: IO[bytes], size: int) -> Iterator[Entry]:
        source = _Input(file, size)
        for record in self._records(source):
            if isinstance(record, self._kinds.Footer):
                self._walk.is_whole = True
            elif isinstance(record, self._kinds.Chunk):
                yield from self._read_chunk(record, source.is_cut_off)
            elif not source.is_cut_off:
                yield from self._take(record)

    def _read_chunk(self, chunk: Any, is_cut_off: bool) -> Iterator[Entry]:
        """A cut-off chunk gives what it still has. One with a wrong checksum gives nothing."""
        data = b""
        with contextlib.suppress(ValueError):
            data = self._unpacked(chunk, is_cut_off)
        if len(data) != chunk.uncompressed_size and not is_cut_off:
            self._walk.damaged += 1
        source = _Input(io.BytesIO(data), len(data))
        for record in self._records(source):
            if not source.is_cut_off:
                yield from self._take(record)

    def _unpacked(self, chunk: Any, is_cut_off: bool) -> bytes:
        data: bytes = chunk.data
        if chunk.compression:
            data = self._walk.unpacker.record(data, chunk.compression)
        checksum = chunk.uncompressed_crc
        if checksum and not is_cut_off and zlib.crc32(data) != checksum:
            raise ValueError("the chunk's checksum is wrong")
        return data

    def _records(self, source: _Input) -> Iterator[Any]:
        """Give the records up to the end, or to the first that cannot be read."""
        reader = self._open(source, skip_magic=True, emit_chunks=True, record_size_limit=None)
        with contextlib.suppress(*self._damage):
            yield from reader.records

    def _take(self, record: Any) -> Iterator[Entry]:
        if isinstance(record, self._kinds.Message):
            data = record.data if record.channel_id in self._walk.wanted else b""
            yield Entry(record.channel_id, record.log_time, data)
        elif isinstance(record, self._kinds.Schema):
            self._schemas.setdefault(record.id, ros2_type(record.name))
        elif isinstance(record, self._kinds.Channel):
            kind = self._schemas.get(record.schema_id, "")
            self._walk.channels[record.id] = Channel(record.topic, kind, record.message_encoding)


def entries(path: Path, walk: Pass) -> Iterator[Entry]:
    with path.open("rb") as file:
        file.seek(len(MAGIC))
        yield from _Reader(walk).read_file(file, path.stat().st_size)
