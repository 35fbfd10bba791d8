"""A part of a recording, by frames or by seconds."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from csrdcf_ros.media.sources.source import TimedFrame

_SLACK = 0.001  # seconds; a container rounds its times
_CLOCK = re.compile(r"(?:(?:(\d+):)?(\d+):)?(\d+\.?\d*|\.\d+)\s*s?", re.ASCII)
_STAMP = re.compile(r"\d+\.\d{9}")  # as the node's log writes one
_MIN_UNIX_TIME = 1e9


class Place(NamedTuple):
    """A frame's number from 0, the seconds since the first frame, or a frame's stamp."""

    value: float
    in_seconds: bool
    is_stamp: bool = False

    @classmethod
    def parse(cls, text: str) -> Place:
        plain = text.strip().lower().replace(",", ".")
        if not (match := _CLOCK.fullmatch(plain)):
            raise ValueError(
                f"{text[:40]!r} is no frame such as 120, nor a time such as 4.5s or 1:30"
            )
        hours, minutes, seconds = (float(part or 0) for part in match.groups())
        is_stamp = seconds >= _MIN_UNIX_TIME or _STAMP.fullmatch(plain) is not None
        return cls(3600 * hours + 60 * minutes + seconds, is_stamp or not plain.isdigit(), is_stamp)

    def passed_by(self, index: int, seconds: float, origin: float) -> float:
        """Give how far a frame is past it. `origin` is the time of the first frame."""
        if self.is_stamp:
            return origin + seconds - self.value
        return (seconds if self.in_seconds else index) - self.value


def excerpt(
    timed_frames: Iterable[TimedFrame], start: Place | None, end: Place | None
) -> Iterator[tuple[int, TimedFrame]]:
    """The frames from `start` to `end`, both included, with their numbers in the whole."""
    index = -1
    origin = None
    seconds = 0.0
    begun = False
    for index, timed in enumerate(timed_frames):
        origin = timed.time if origin is None else origin
        seconds = timed.time - origin
        if end and end.passed_by(index, seconds, origin) > _SLACK:
            if not begun:
                raise ValueError("no frame lies between the start and the end")
            return
        if start and start.is_stamp and start.value < origin - _SLACK:
            raise ValueError(f"the start is before the first frame, whose stamp is {origin:.6f}")
        if begun := begun or not start or start.passed_by(index, seconds, origin) > -_SLACK:
            yield index, timed
            if end and not end.in_seconds and index == end.value:  # wait for no further frame
                return
    if start and not begun:
        raise ValueError(f"the start is past the last frame, number {index} at {seconds:.2f} s")
