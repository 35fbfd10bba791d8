"""Keeps the targets in `state_directory`, so that they outlast the node."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

from csrdcf_ros.robot.state_file import StateFile
from csrdcf_ros.robot.tracking.saved_target import SavedTarget
from csrdcf_ros.robot.tracking.search import Search

_PERIOD = 3.0  # seconds between two saves, while no target starts or ends
_RESTART = 60.0  # seconds since the last save, within which a start goes on with the same run
_MAX_SEARCHES = 256


class _Content(NamedTuple):
    time: float  # of the save, on the system's clock
    targets: list[SavedTarget]
    searches: dict[str, Search]  # that have been served, by the target's id

    def to_json(self) -> dict[str, Any]:
        return {
            "time": self.time,
            "targets": [each.to_json() for each in self.targets],
            "searches": {id: each._asdict() for id, each in self.searches.items()},
        }

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> _Content:
        return cls(
            time=float(fields["time"]),
            targets=[SavedTarget.from_json(each) for each in fields["targets"]],
            searches={id: Search(**each) for id, each in fields["searches"].items()},
        )


class TargetStore:
    """Only one thread may call it. It writes on another, so that no frame waits for the disk.

    Args:
        file: None if nothing is to be kept.
        warn: is told why the file cannot be read or written.
    """

    def __init__(self, file: StateFile | None, warn: Callable[[str], None]) -> None:
        self._file = file
        self._warn = warn
        self._searches: dict[str, Search] = {}
        self._earlier: dict[str, Search] = {}  # from before the restart, until one is repeated
        self._members: list[object] = []  # at the last save
        self._saved_at = 0.0
        self._writer = ThreadPoolExecutor(1, "csrdcf_store")
        self._writing: Future[None] | None = None

    @property
    def is_on(self) -> bool:
        return self._file is not None

    def load(self) -> list[SavedTarget]:
        try:
            content = self._file.read(_Content.from_json) if self._file else None
        except ValueError as error:
            self._warn(f"no target is restored: {error}")
            return []
        if content and abs(time.time() - content.time) < _RESTART:
            self._searches = dict(content.searches)
            self._earlier = dict(content.searches)
        return content.targets if content else []

    def note_served(self, id: str, search: Search) -> None:
        if id in self._searches or len(self._searches) < _MAX_SEARCHES:
            self._searches[id] = search
        self._earlier.pop(id, None)

    def was_served(self, id: str, search: Search) -> bool:
        """Whether a search repeats one from just before a restart. It would pick someone else."""
        return self._earlier.get(id) == search

    def forget_earlier(self, id: str) -> None:
        """From now on, that search is a new one."""
        self._earlier.pop(id, None)

    def keep(self, members: list[object], targets: Callable[[], list[SavedTarget]]) -> None:
        """Save, if that is due. `members` changes whenever a target starts or ends."""
        is_due = time.monotonic() - self._saved_at > _PERIOD
        if members != self._members or (is_due and (members or self._searches)):
            self._members = members
            self._save(targets())

    def close(self, targets: list[SavedTarget]) -> None:
        """After an orderly end, a search whose target is gone may pick again."""
        ids = {each.id for each in targets}
        self._searches = {id: each for id, each in self._searches.items() if id in ids}
        if self._file:
            self._save(targets)
        self._writer.shutdown()

    def _save(self, targets: list[SavedTarget]) -> None:
        self._saved_at = time.monotonic()
        if self._writing:
            self._writing.cancel()  # unless it has begun
        content = _Content(time.time(), targets, dict(self._searches))
        self._writing = self._writer.submit(self._write, content)

    def _write(self, content: _Content) -> None:
        assert self._file
        try:
            self._file.write(content.to_json())
        except ValueError as error:
            self._warn(f"the targets are not saved: {error}")
