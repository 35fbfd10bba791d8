"""Reads MOTChallenge rows: frame, id, box, and up to four more numbers."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.evaluation.labels.annotations import MAX_COORDINATE, Annotation, Labels
from csrdcf_ros.evaluation.labels.fields import is_number, split_fields
from csrdcf_ros.kernels.interface import Array

FRAME = 0
ID = 1
BOX = slice(2, 6)
COUNTS = 6
CLASS = 7
VISIBLE = 8
PEDESTRIAN = 1
HIDDEN = 0.3  # the visible part of an object
_EXPECTED = "expected frame,id,x,y,width,height and up to four more numbers"


def _row(fields: list[str]) -> list[float]:
    for field in fields:
        if not is_number(field) or abs(float(field)) > MAX_COORDINATE:
            raise ValueError(f"{field[:40]!r} is not a number of a MOT row; {_EXPECTED}")
    if not 6 <= len(fields) <= 10:
        raise ValueError(f"{len(fields)} numbers; {_EXPECTED}")
    row = [float(field) for field in fields]
    if row[FRAME] < 1 or row[FRAME] % 1 or row[ID] % 1:
        raise ValueError("expected a whole frame number from 1, and a whole id")
    # Nine columns end in class and visibility. MOT15 has a place in the world there.
    classed = len(row) == 9 and row[CLASS] >= 0 and row[CLASS] % 1 == 0 and row[VISIBLE] <= 1
    known = row if classed else row[:7]
    return known + [1.0, PEDESTRIAN, np.nan][len(known) - 6 :]


def parse_mot(text: str) -> Array:
    """Rows of frame, id, box, whether it counts, class, and visibility or NaN, by frame."""
    rows: dict[tuple[float, float], list[float]] = {}
    width = 0
    for number, line in enumerate(text.split("\n"), start=1):
        fields = split_fields(line)
        while fields and not fields[-1]:
            fields.pop()
        numbers = sum(map(is_number, fields))
        try:
            if numbers < 2 and (not rows or not fields or line.lstrip().startswith("#")):
                if len(fields) >= 6 and not ("frame" in fields[0] and "id" in fields[1]):
                    raise ValueError(f"the header names other columns; {_EXPECTED}")
                continue
            row = _row(fields)
            width = width or len(fields)
            if len(fields) != width:
                raise ValueError(f"{len(fields)} numbers, after rows of {width}")
            if rows.setdefault((row[FRAME], row[ID]), row)[:6] != row[:6]:
                raise ValueError(f"id {row[ID]:g} has two boxes in frame {row[FRAME]:g}")
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    if not rows:
        raise ValueError(f"no rows; {_EXPECTED}")
    return np.array([rows[key] for key in sorted(rows)])


def looks_like_mot(rows: list[list[str]]) -> bool:
    """For rows with no header. Eight numbers may as well be four corners."""
    table = np.array(
        [row[:8] for row in rows if len(row) == len(rows[0]) and all(map(is_number, row))], float
    )
    if not (len(table) and 6 <= len(rows[0]) <= 10) or not (abs(table) <= MAX_COORDINATE).all():
        return False
    if (table[:, :2] % 1).any() or np.median(table[:, 4:6], axis=0).min() < 2:
        return False
    if len(rows[0]) != 8:
        return True
    a, b, c, d = table.view(complex).T
    is_box = np.median(abs(a + c - b - d) - 0.25 * abs(a - c)) <= 0
    return bool(not is_box and (abs(table[:, COUNTS]) <= 1).all())


def read_mot(text: str) -> Labels:
    """A row that does not count, or is mostly covered, is hidden."""
    marks = [
        Annotation(
            int(row[FRAME]),
            row[BOX],
            f"{row[ID]:.0f}",
            hidden=not row[COUNTS] or row[VISIBLE] < HIDDEN,
        )
        for row in parse_mot(text).tolist()
    ]
    return Labels(marks, first=1)
