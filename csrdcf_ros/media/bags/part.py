"""One file of a recording. Its first bytes tell its format, whatever its name is."""

from __future__ import annotations

import contextlib
import itertools
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from csrdcf_ros.media.bags import mcap, ros1, sqlite
from csrdcf_ros.media.bags.storage import Channel, Entry, Pass
from csrdcf_ros.media.bags.unpacking import ZSTD_MAGIC, RefusedError, Unpacker

_FORMATS = {each.MAGIC: each.entries for each in (mcap, ros1, sqlite)}


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)


def is_bag_file(path: Path) -> bool:
    return _first_bytes(path).startswith((*_FORMATS, ZSTD_MAGIC))


@contextlib.contextmanager
def _unpacked(path: Path, unpacker: Unpacker) -> Iterator[Path]:
    if not _first_bytes(path).startswith(ZSTD_MAGIC):
        yield path
        return
    with path.open("rb") as packed, tempfile.NamedTemporaryFile() as file:
        pieces = unpacker.pieces(packed, "zstd")
        if (first := next(pieces, b"")).startswith(tuple(_FORMATS)):
            file.writelines(itertools.chain([first], pieces))
        file.flush()
        yield Path(file.name)


@dataclass
class Span:
    """A channel's messages, by their times of recording."""

    first: int
    last: int
    count: int = 0


class Part:
    """Walks the file once, to learn what is in it. `loss` says what is wrong with it.

    A packed file is unpacked anew for its messages, so that a recording of many files never needs
    more room on disk than one of them.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._in_order = True
        self._spans: dict[int, Span] = {}
        walk = self._pass()
        for channel, time, _ in self._entries(walk):
            span = self._spans.setdefault(channel, Span(time, time))
            self._in_order &= time >= span.last
            span.first = min(span.first, time)
            span.last = max(span.last, time)
            span.count += 1
        self.channels = {id: each for id, each in walk.channels.items() if id in self._spans}
        self.count = sum(span.count for span in self._spans.values())
        losses = [f"is damaged in {walk.damaged} places, whose frames are lost"] * (
            walk.damaged > 0
        )
        if not walk.is_whole:
            losses.append(
                f"is cut off after {self.count} messages, and what came later is lost"
                if self.count
                else "is empty, cut off before its first message, or no bag"
            )
        self.loss = f"{path.name} {', and '.join(losses)}" if losses else ""

    def span(self, topic: str) -> Span | None:
        spans = [self._spans[id] for id, each in self.channels.items() if each.topic == topic]
        if not spans:
            return None
        first = min(each.first for each in spans)
        last = max(each.last for each in spans)
        return Span(first, last, sum(each.count for each in spans))

    def messages(self, topic: str) -> Iterator[tuple[Channel, int, bytes]]:
        """In the order of time, and unpacked."""
        walk = self._pass()
        walk.wanted = {id for id, each in self.channels.items() if each.topic == topic}
        entries = (entry for entry in self._entries(walk) if entry.channel in walk.wanted)
        for id, time, data in entries if self._in_order else _sorted(entries):
            yield self.channels[id], time, data

    def _pass(self) -> Pass:
        return Pass(Unpacker(self.path.stat().st_size))

    def _entries(self, walk: Pass) -> Iterator[Entry]:
        try:
            with _unpacked(self.path, walk.unpacker) as path:
                start = _first_bytes(path)
                for magic, entries in _FORMATS.items():
                    for entry in entries(path, walk) if start.startswith(magic) else ():
                        packed = entry.data.startswith(ZSTD_MAGIC)
                        data = walk.unpacker.record(entry.data, "zstd") if packed else entry.data
                        yield Entry(entry.channel, entry.time, data)
        except (RefusedError, OSError) as error:
            raise ValueError(f"cannot read the bag {self.path}: {error}") from error


def _sorted(entries: Iterator[Entry]) -> Iterator[Entry]:
    """Through a file, since they may not fit in memory."""
    with tempfile.TemporaryFile() as spool:
        places = [(time, spool.tell(), spool.write(data), id) for id, time, data in entries]
        for time, offset, size, id in sorted(places):
            spool.seek(offset)
            yield Entry(id, time, spool.read(size))
