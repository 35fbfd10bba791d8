"""Reads a MOTChallenge folder as one single-target trial for each person."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from csrdcf_ros.core.text import read_text
from csrdcf_ros.evaluation.labels.footage import Footage
from csrdcf_ros.evaluation.labels.mot_rows import (
    BOX,
    CLASS,
    COUNTS,
    FRAME,
    HIDDEN,
    ID,
    PEDESTRIAN,
    VISIBLE,
    parse_mot,
)
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.sources.folders import frames_of, images_of, videos_of

_AFTER = 60  # frames that a trial goes on for after its person has gone
_MIN_FRAMES = 30
_MIN_HEIGHT = 60
_CLEAR = 0.9  # the visible part of a person


def _is_clear(row: Array, table: Array, size: tuple[int, int]) -> bool:
    """Whether a person is large enough, wholly in the image, and hardly covered."""
    corner, sides = row[BOX].reshape(2, 2)
    if sides[1] < _MIN_HEIGHT or (corner < 0).any() or (corner + sides > size).any():
        return False
    if not np.isnan(row[VISIBLE]):
        return bool(row[VISIBLE] >= _CLEAR)
    others = table[(table[:, FRAME] == row[FRAME]) & (table[:, ID] != row[ID]), BOX]
    ends = np.minimum(corner + sides, others[:, :2] + others[:, 2:])
    covered = (ends - np.maximum(corner, others[:, :2])).clip(0).prod(axis=1).sum()
    return bool(covered <= (1 - _CLEAR) * sides.prod())


def _footage(folder: Path) -> Footage:
    images = images_of(folder / "img1") or images_of(folder)
    if not (frames := frames_of(images, videos_of(folder))):
        raise ValueError(f"{folder} has gt/gt.txt, but neither images in img1 nor one video")
    return Footage(frames)


def _trials(folder: Path, table: Array) -> Iterator[Sequence]:
    footage = _footage(folder)
    media = footage.media
    length = footage.length
    size = footage.size
    if table[-1, FRAME] > length:
        raise ValueError(f"it names frame {table[-1, FRAME]:g}, but there are {length} frames")
    for person in np.unique(table[:, ID]):
        rows = table[table[:, ID] == person]
        if not rows[0, COUNTS] or rows[0, CLASS] != PEDESTRIAN:
            continue
        start = next((n for n, row in enumerate(rows) if _is_clear(row, table, size)), len(rows))
        if len(rows := rows[start:]) < _MIN_FRAMES:
            continue
        frames = rows[:, FRAME].astype(int) - 1
        part = range(frames[0], min(frames[-1] + 1 + _AFTER, length))
        boxes = np.full((len(part), 4), np.nan)
        hidden = np.zeros(len(part), bool)
        boxes[frames - part[0]] = rows[:, BOX]
        centres = rows[:, 2:4] + rows[:, 4:6] / 2
        outside = ((centres < 0) | (centres > size)).any(axis=1)
        hidden[frames - part[0]] = outside | (rows[:, VISIBLE] < HIDDEN)
        yield Sequence(f"{folder.name}-{person:.0f}", media, boxes, part=part, hidden=hidden)


def mot_trials(folder: Path) -> list[Sequence]:
    """Each starts where its person is first clearly seen."""
    path = folder / "gt" / "gt.txt"
    text = read_text(path)
    try:
        if trials := list(_trials(folder, parse_mot(text))):
            return trials
        raise ValueError(
            f"nobody is clearly seen, {_MIN_HEIGHT} px tall, with {_MIN_FRAMES} frames to go"
        )
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
