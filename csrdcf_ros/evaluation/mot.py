"""Reads a MOTChallenge folder as one single-target trial for each person."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from csrdcf_ros.core.text import read_text
from csrdcf_ros.evaluation.annotations import is_number, split_fields
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.sources import VIDEO_SUFFIXES, files_in, images_of, open_source, read_image

_AFTER = 60  # frames that a trial goes on for after its person has gone
_LEAST_FRAMES, _LEAST_HEIGHT = 30, 60
_CLEAR, _HIDDEN = 0.9, 0.3  # the visible part of a person
_FRAME, _ID, _BOX, _COUNTS, _CLASS, _VISIBLE = 0, 1, slice(2, 6), 6, 7, 8
_PEDESTRIAN = 1
_LARGEST = 1e7
_EXPECTED = "expected frame,id,x,y,width,height and up to four more numbers"


def _row(fields: list[str]) -> list[float]:
    for field in fields:
        if not is_number(field) or abs(float(field)) > _LARGEST:
            raise ValueError(f"{field[:40]!r} is not a number of a MOT row; {_EXPECTED}")
    if not 6 <= len(fields) <= 10:
        raise ValueError(f"{len(fields)} numbers; {_EXPECTED}")
    row = [float(field) for field in fields]
    if row[_FRAME] < 1 or row[_FRAME] % 1 or row[_ID] % 1:
        raise ValueError("expected a whole frame number from 1, and a whole id")
    # Nine columns end in class and visibility. MOT15 has a place in the world there.
    classed = len(row) == 9 and row[_CLASS] >= 0 and row[_CLASS] % 1 == 0 and row[_VISIBLE] <= 1
    known = row if classed else row[:7]
    return known + [1.0, _PEDESTRIAN, np.nan][len(known) - 6 :]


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
            row, width = _row(fields), width or len(fields)
            if len(fields) != width:
                raise ValueError(f"{len(fields)} numbers, after rows of {width}")
            if rows.setdefault((row[_FRAME], row[_ID]), row)[:6] != row[:6]:
                raise ValueError(f"id {row[_ID]:g} has two boxes in frame {row[_FRAME]:g}")
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    if not rows:
        raise ValueError(f"no rows; {_EXPECTED}")
    return np.array([rows[key] for key in sorted(rows)])


def _is_clear(row: Array, table: Array, size: tuple[int, int]) -> bool:
    """Whether a person is large enough, wholly in the image, and hardly covered."""
    corner, sides = row[_BOX].reshape(2, 2)
    if sides[1] < _LEAST_HEIGHT or (corner < 0).any() or (corner + sides > size).any():
        return False
    if not np.isnan(row[_VISIBLE]):
        return bool(row[_VISIBLE] >= _CLEAR)
    others = table[(table[:, _FRAME] == row[_FRAME]) & (table[:, _ID] != row[_ID]), _BOX]
    ends = np.minimum(corner + sides, others[:, :2] + others[:, 2:])
    covered = (ends - np.maximum(corner, others[:, :2])).clip(0).prod(axis=1).sum()
    return bool(covered <= (1 - _CLEAR) * sides.prod())


def _media(folder: Path) -> tuple[list[Path] | Path, int, tuple[int, int]]:
    """The images or the video, with the number of frames and their size."""
    if images := images_of(folder / "img1") or images_of(folder):
        frame = read_image(images[0])
        return images, len(images), (frame.width, frame.height)
    videos = files_in(folder, VIDEO_SUFFIXES)
    shots = open_source(str(videos[0])).read() if len(videos) == 1 else iter(())
    if (first := next(shots, None)) is None or first.frame is None:
        raise ValueError(f"{folder} has gt/gt.txt, but neither images in img1 nor one video")
    return videos[0], 1 + sum(1 for _ in shots), (first.frame.width, first.frame.height)


def _trials(folder: Path, table: Array) -> Iterator[Sequence]:
    media, length, size = _media(folder)
    if table[-1, _FRAME] > length:
        raise ValueError(f"it names frame {table[-1, _FRAME]:g}, but there are {length} frames")
    for person in np.unique(table[:, _ID]):
        rows = table[table[:, _ID] == person]
        if not rows[0, _COUNTS] or rows[0, _CLASS] != _PEDESTRIAN:
            continue
        start = next((n for n, row in enumerate(rows) if _is_clear(row, table, size)), len(rows))
        if len(rows := rows[start:]) < _LEAST_FRAMES:
            continue
        frames = rows[:, _FRAME].astype(int) - 1
        part = range(frames[0], min(frames[-1] + 1 + _AFTER, length))
        boxes, hidden = np.full((len(part), 4), np.nan), np.zeros(len(part), bool)
        boxes[frames - part[0]] = rows[:, _BOX]
        centres = rows[:, 2:4] + rows[:, 4:6] / 2
        outside = ((centres < 0) | (centres > size)).any(axis=1)
        hidden[frames - part[0]] = outside | (rows[:, _VISIBLE] < _HIDDEN)
        yield Sequence(f"{folder.name}-{person:.0f}", media, boxes, part=part, hidden=hidden)


def mot_trials(folder: Path) -> list[Sequence]:
    """Each starts where its person is first clearly seen."""
    path = folder / "gt" / "gt.txt"
    text = read_text(path)
    try:
        if trials := list(_trials(folder, parse_mot(text))):
            return trials
        raise ValueError(
            f"nobody is clearly seen, {_LEAST_HEIGHT} px tall, with {_LEAST_FRAMES} frames to go"
        )
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
