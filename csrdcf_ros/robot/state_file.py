"""A versioned JSON file in `state_directory`, which a crash never leaves half written."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from csrdcf_ros.core.text import read_text

VERSION = 1
MAX_BYTES = 128 << 20

Value = TypeVar("Value")


def state_path(directory: str, node: str, name: str) -> Path:
    """Give the file of a node, by its full name, so that nodes can share a directory."""
    return Path(directory).expanduser() / f"{node.strip('/').replace('/', '.')}.{name}"


class StateFile:
    """Its errors are ValueErrors that name it."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def read(self, parse: Callable[[dict[str, Any]], Value]) -> Value | None:
        """Give None if there is no file. One that cannot be used is kept under another name."""
        if not os.path.isfile(self.path):
            return None
        try:
            content = json.loads(read_text(self.path, MAX_BYTES))
            if content["version"] != VERSION:
                raise ValueError(f"it has version {content['version']!r:.20}, and not {VERSION}")
            return parse(content)
        except (
            ValueError,
            TypeError,
            LookupError,
            AttributeError,
            OverflowError,
            RecursionError,
        ) as error:
            cause = error if isinstance(error, ValueError) else f"a field is wrong: {error!r:.80}"
            raise ValueError(f"{self.path} is damaged ({cause}); {self._set_aside()}") from None

    def write(self, content: dict[str, Any]) -> None:
        new = self.path.with_name(f"{self.path.name}.new")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            new.touch(0o600)  # it may hold pictures of people
            with new.open("w") as file:
                json.dump({"version": VERSION, **content}, file)
                file.flush()
                os.fsync(file.fileno())
            new.replace(self.path)
        except OSError as error:
            raise ValueError(f"cannot write {self.path}: {error.strerror}") from None

    def _set_aside(self) -> str:
        kept = self.path.with_name(f"{self.path.name}.damaged-{time.time_ns()}")
        try:
            self.path.rename(kept)
        except OSError:
            return "it is left as it is"
        return f"it is kept as {kept.name}"
