"""What every source of frames gives."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from csrdcf_ros.core.frame import Frame

DEFAULT_RATE = 30.0
TRUST_ADVICE = "name it in SSL_CERT_FILE, or give --insecure, or turn verify_certificate off"


def plausible_rate(rate: float) -> float:
    return rate if 0 < rate <= 1000 else DEFAULT_RATE


class Recorded(NamedTuple):
    """What a bag tells of an image. Times are in nanoseconds."""

    time: int  # when it was recorded
    stamp: int
    frame_id: str = ""
    compressed: tuple[Any, str] | None = None  # the data and the format of a JPEG or its kin


class TimedFrame:
    """A frame and its time in seconds. A broken frame is None, with the reason in `fault`.

    A frame that is given as a function is decoded only if somebody asks for it.
    """

    def __init__(
        self,
        frame: Frame | Callable[[], Frame] | None,
        time: float,
        fault: str = "",
        recorded: Recorded | None = None,
    ) -> None:
        self.recorded = recorded or Recorded(round(time * 1e9), round(time * 1e9))
        self._frame = frame
        self.time = time
        self._fault = fault

    @property
    def frame(self) -> Frame | None:
        if callable(self._frame):
            try:
                self._frame = self._frame()
            except ValueError as error:
                self._frame = None
                self._fault = str(error)
        return self._frame

    @property
    def fault(self) -> str:
        return "" if self.frame else self._fault


@dataclass(frozen=True)
class Source:
    """A stream that can be read again and again. `length` is an estimate, and None when live."""

    read: Callable[[], Iterator[TimedFrame]]
    length: int | None
    rate: float
    files: tuple[Path, ...]
