"""Walks the rows of rosbag2's SQLite storage, and steps over those that are damaged."""

from __future__ import annotations

import contextlib
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path

from csrdcf_ros.media.bags.storage import Channel, Entry, Pass
from csrdcf_ros.media.bags.unpacking import check_record

MAGIC = b"SQLite format 3\0"
_BATCH = 1000  # rows
_MAX_DAMAGED_RUN = 10_000  # rows
_ROWS = (
    "SELECT id, topic_id, timestamp, length(data) FROM messages WHERE id >= ? ORDER BY id LIMIT ?"
)


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    """SQLite writes when it takes in the log of a killed recorder, so that is done on a copy."""
    logs = [log for end in ("-wal", "-journal") if (log := Path(f"{path}{end}")).is_file()]
    with tempfile.TemporaryDirectory() as folder:
        address = f"{path.resolve().as_uri()}?immutable=1"
        if any(log.stat().st_size for log in logs):
            for each in (path, *logs):
                shutil.copyfile(each, Path(folder) / each.name)
            address = (Path(folder) / path.name).as_uri()
        # A reader may ask for each frame from another thread, though never for two at once.
        database = sqlite3.connect(address, uri=True, check_same_thread=False)
        with contextlib.closing(database):
            database.execute("PRAGMA writable_schema = ON")  # or a short file is refused outright
            yield database


def _rows(database: sqlite3.Connection, walk: Pass) -> Iterator[tuple[int, int, int, int]]:
    first = 0
    batch = _BATCH
    failed = 0
    while failed < _MAX_DAMAGED_RUN:
        try:
            rows = database.execute(_ROWS, (first, batch)).fetchall()
        except sqlite3.DatabaseError:
            first = first + (batch == 1)
            failed = failed + (batch == 1)
            batch = 1
            continue
        if not rows or rows[-1][0] < first:
            walk.is_whole = not failed
            return
        walk.damaged += failed
        yield from rows
        first = rows[-1][0] + 1
        batch = min(2 * batch, _BATCH)
        failed = 0


def entries(path: Path, walk: Pass) -> Iterator[Entry]:
    with contextlib.suppress(sqlite3.DatabaseError), _opened(path) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        if not {("topics",), ("messages",)} <= set(tables):
            return
        topics = database.execute("SELECT id, name, type, serialization_format FROM topics")
        walk.channels |= {id: Channel(*map(str, rest)) for id, *rest in topics}
        for id, channel, time, size in _rows(database, walk):
            data = b""
            if not (isinstance(time, int) and size):
                walk.damaged += 1
                continue
            if channel in walk.wanted:
                check_record(size)
                with contextlib.suppress(sqlite3.DatabaseError, TypeError):  # a broken frame
                    query = database.execute("SELECT data FROM messages WHERE id = ?", (id,))
                    data = bytes(query.fetchone()[0])
            yield Entry(channel, time, data)
