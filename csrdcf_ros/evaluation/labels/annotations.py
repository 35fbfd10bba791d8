"""What every format of labels is read into, and the geometry that they share."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from csrdcf_ros.kernels.interface import Array

MAX_COORDINATE = 1e7
MAX_MARKS = 2_000_000


class Annotation(NamedTuple):
    """One object in one frame."""

    frame: int | str  # a number, or the name of an image
    region: Sequence[float]  # x, y, width and height; or four corners; or nothing, if absent
    id: str = ""
    label: str = ""
    hidden: bool = False


@dataclass
class Labels:
    """A file's marks.

    Attributes:
        first: the number of the first frame, if the format fixes it.
        size: the image's, if the file states it.
        in_rows: the marks are simply one for each frame.
        complete: a frame without a mark is known not to show the object.
        scope: the frames that were labelled, if they were not all.
        is_bare: nothing says what the numbers are.
    """

    marks: list[Annotation]
    first: int | None = None
    size: tuple[float, float] | None = None
    in_rows: bool = False
    complete: bool = True
    scope: slice = field(default_factory=lambda: slice(None))
    is_bare: bool = False
    notes: list[str] = field(default_factory=list)

    def add(self, marks: Iterable[Annotation]) -> None:
        self.marks += marks
        check_count(len(self.marks))

    def note_size(self, width: Any, height: Any) -> None:
        """Take the size that the file states for one of its images, if it does."""
        size = coordinate(width or 0, "an image's width"), coordinate(height or 0, "its height")
        if all(size) and self.size not in (None, size):
            raise ValueError("its images have several sizes; give the labels of one video")
        self.size = size if all(size) else self.size


def check_count(boxes: int) -> None:
    if boxes > MAX_MARKS:
        raise ValueError(f"it is past the limit of {MAX_MARKS:,} boxes; export fewer objects")


def coordinate(value: Any, name: str = "") -> float:
    try:
        number = float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not abs(number) <= MAX_COORDINATE:
        raise ValueError(f"{name or 'a value'} is {value!r:.40}; expected a number")
    return number


def frame_number(value: Any) -> int:
    number = coordinate(value, "the frame")
    if number % 1 or number < 0:
        raise ValueError(f"the frame is {number:g}; expected a whole number from 0")
    return int(number)


def corners(boxes: Array) -> Array:
    """From (..., 4) boxes to the (..., 8) numbers of their corners."""
    x, y, width, height = np.moveaxis(np.asarray(boxes, float), -1, 0)
    return np.stack([x, y, x + width, y, x + width, y + height, x, y + height], axis=-1)


def between(left: float, top: float, right: float, bottom: float) -> list[float]:
    return [left, top, right - left, bottom - top]


def bounds(points: Sequence[float]) -> list[float]:
    xs = points[::2]
    ys = points[1::2]
    return between(min(xs), min(ys), max(xs), max(ys))


def turned(box: Sequence[float], degrees: float, pivot: float) -> list[float]:
    """A box turned clockwise about its top left corner (`pivot` 0) or its centre (0.5)."""
    if not degrees % 360:
        return list(box)
    centre = complex(box[0] + pivot * box[2], box[1] + pivot * box[3])
    points = (corners(box).view(complex) - centre) * np.exp(1j * math.radians(degrees)) + centre
    return list(points.view(float))


class Key(NamedTuple):
    """A key frame. If it `goes_on`, the frames up to the next one lie between the two."""

    frame: int
    box: list[float]
    degrees: float
    goes_on: bool


def tweened(keys: list[Key]) -> Iterator[Key]:
    keys = sorted(keys)
    for key, after in itertools.pairwise(keys):
        yield key
        turn = math.remainder(after.degrees - key.degrees, 360)
        for frame in range(key.frame + 1, after.frame) if key.goes_on else ():
            part = (frame - key.frame) / (after.frame - key.frame)
            box = [old + part * (new - old) for old, new in zip(key.box, after.box, strict=True)]
            yield Key(frame, box, key.degrees + part * turn, True)
    yield from keys[-1:]
