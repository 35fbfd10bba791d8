"""What every source of frames gives."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from csrdcf_ros.core.frame import Frame

DEFAULT_RATE = 30.0


@dataclass(frozen=True)
class Shot:
    """A frame and its time in seconds. A broken frame is None, with the reason in `fault`."""

    frame: Frame | None
    time: float
    fault: str = ""


@dataclass(frozen=True)
class Source:
    """A stream that can be read again and again. `length` is an estimate, and None when live."""

    read: Callable[[], Iterator[Shot]]
    length: int | None
    rate: float
    files: tuple[Path, ...]
