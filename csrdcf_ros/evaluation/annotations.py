"""Reads text files with one box, or one rotated box, for each frame."""

from __future__ import annotations

import math
import re
from pathlib import Path

import numpy as np

from csrdcf_ros.core.text import read_text
from csrdcf_ros.kernels.interface import Array

_MAX_COORDINATE = 1e7
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"}
_SPREADSHEET_ERROR = re.compile(r"#(n/a|[a-z/0]+[!?])$")
_MASK = re.compile(r"m(\d+,\d+,\d+,\d+)(,\d+)*", re.ASCII)  # VOT since 2020: bounds, then runs
_NAMES = {
    **dict.fromkeys(("x", "left", "xmin", "x1"), "x"),
    **dict.fromkeys(("y", "top", "ymin", "y1"), "y"),
    **dict.fromkeys(("w", "width"), "width"),
    **dict.fromkeys(("h", "height"), "height"),
    **dict.fromkeys(("right", "xmax", "x2"), "right"),
    **dict.fromkeys(("bottom", "ymax", "y2"), "bottom"),
}
_CORNERS = [f"{axis}{corner}" for corner in "1234" for axis in "xy"]
_EXPECTED = "expected x,y,width,height or the eight numbers of four corners"


def split_fields(line: str) -> list[str]:
    """Split a line. A comma is a decimal mark where something else parts the fields."""
    line = line.lower().replace("\u2212", "-").replace("\xa0", " ").strip(" ")
    if mask := _MASK.fullmatch(line):
        line = mask[1]
    words = line.split()
    if separator := next((mark for mark in ";|" if mark in line), None):
        parts = line.split(separator)
    elif "\t" in line and not re.search(r",\s|\s,", line) and len(words) > 1:
        parts = line.split("\t")
    elif len(words) >= 4 and all(re.fullmatch(r"[^,]+(,\d+)?", word) for word in words):
        parts = words
    elif "," in line:
        parts = re.findall(r'(?:^|,)(\s*"[^"]*"\s*|[^,]*)', line)
    else:
        parts = words
    return [part.strip(" \t\"'[]()").replace(",", ".") for part in parts]


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


class _Columns:
    """Where the numbers of a region are in a row: first, unless a header says otherwise."""

    def __init__(self) -> None:
        self._places: list[int] | None = None
        self._far_corner = False

    def read_header(self, fields: list[str]) -> None:
        plain = [re.sub(r"\(.*|\[.*|[\s_#%]", "", field) for field in fields]
        names = [_NAMES.get(name, name) for name in plain]
        for given, wanted in (
            (plain, _CORNERS),
            (names, ["x", "y", "width", "height"]),
            (names, ["x", "y", "right", "bottom"]),
        ):
            if set(wanted) <= set(given):
                self._places, self._far_corner = [given.index(n) for n in wanted], "right" in wanted
                return
        if len(set(names) & set(_NAMES.values())) >= 2:
            raise ValueError("the header does not name x, y, width and height")

    def region(self, fields: list[str]) -> list[float]:
        if self._places is not None:
            if len(fields) <= max(self._places):
                raise ValueError("the row is shorter than the header")
            fields = [fields[place] for place in self._places]
        while len(fields) > 4 and not fields[-1]:
            fields = fields[:-1]
        if fields == ["0"] or all(field in _MISSING for field in fields):
            return []
        for field in fields:
            if not is_number(field) or abs(float(field)) > _MAX_COORDINATE:
                raise ValueError(f"{field[:40]!r} is not a pixel coordinate; {_EXPECTED}")
        if len(fields) not in (4, 8):
            raise ValueError(f"{len(fields)} numbers; {_EXPECTED}, or a header that names them")
        values = [float(field) for field in fields]
        if self._far_corner:
            values[2:] = values[2] - values[0], values[3] - values[1]
        return values if len(values) == 8 or min(values[2:]) > 0 else []


def corners(boxes: Array) -> Array:
    """From (..., 4) boxes to the (..., 8) numbers of their corners."""
    x, y, width, height = np.moveaxis(np.asarray(boxes, float), -1, 0)
    return np.stack([x, y, x + width, y, x + width, y + height, x, y + height], axis=-1)


def parse_regions(text: str) -> Array:
    """Give (frames, 4) boxes, or (frames, 8) corners if any is rotated. NaN marks an absence."""
    rows: list[list[float]] = []
    columns = _Columns()
    for number, line in enumerate(text.split("\n"), start=1):
        fields = split_fields(line)
        if not any(fields) or line.startswith("```"):
            continue
        numbers = sum(map(is_number, fields))
        is_text = any(field not in _MISSING and not is_number(field) for field in fields)
        try:
            if _SPREADSHEET_ERROR.match(fields[0]):  # it only looks like a comment
                rows.append(columns.region(fields))
            elif not rows and is_text and (numbers < 2 or 2 * numbers < len(fields)):
                columns.read_header(fields)
            elif not line.lstrip().startswith(("#", "%", "//")):
                rows.append(columns.region(fields))
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    if not rows:
        raise ValueError(f"no rows; {_EXPECTED}")
    width = max(4, *map(len, rows))
    full = [row or [math.nan] * width for row in rows]
    return np.array([row if len(row) == width else corners(row) for row in full])


def read_regions(path: Path) -> Array:
    text = read_text(path)
    try:
        return parse_regions(text)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def read_flags(path: Path) -> Array:
    """Read a file of whole numbers, one for each frame or attribute, as booleans."""
    words = re.findall(r"[^\s,;]+", read_text(path))
    for word in words:
        if not (word.isascii() and word.isdigit()):
            raise ValueError(f"{path}: {word[:40]!r} is not a flag; expected 0 or 1")
    return np.array([bool(word.strip("0")) for word in words], bool)
