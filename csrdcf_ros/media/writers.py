"""Result files. Each row and frame is written as it comes, so an interruption loses nothing."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import cv2

from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.kernels.interface import Array

TRACK_COLUMNS = "frame time x y width height state confidence detection_reliability".split()
_MOT_ROW = re.compile(rb"\d+,\d+,(-?\d+\.\d{3},){4}\d\.\d{4},-1,-1,-1")  # as we write one


def check_replaceable(table: Path, is_named: bool) -> None:
    """Refuse to replace a file that the user did not name, or that is no table of ours."""
    if not table.is_file() or not table.stat().st_size:
        return
    if not is_named:
        raise ValueError(f"{table} exists; name a file with --output, or replace it with --force")
    with table.open("rb") as file:
        first = file.readline(1024).rstrip()
    header = ",".join(TRACK_COLUMNS).encode()
    headers = [header + rest for rest in (b"", b",id", b",cause", b",id,cause")]
    if first not in headers and not _MOT_ROW.fullmatch(first):
        raise ValueError(
            f"{table} exists, and is no table of csrdcf track; choose another name, "
            "or replace it with --force"
        )


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse to write over an input or another output, by whatever name or link."""

    def identity(path: Path) -> object:
        return (path.stat().st_dev, path.stat().st_ino) if path.exists() else path.resolve()

    taken = {identity(path): "an input" for path in inputs}
    for path in outputs:
        if identity(path) in taken:
            raise ValueError(f"{path} is {taken[identity(path)]}; choose another name")
        taken[identity(path)] = "already an output"


class _Table:
    def __init__(self, path: Path, targets: int = 1) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self._file = path.open("w", newline="", buffering=1)
        self._targets = targets
        self._rows = csv.writer(self._file)

    def close(self) -> None:
        self._file.close()


def _box_cells(result: TrackResult) -> list[str]:
    return [f"{value:.3f}" for value in result.box]


class TrackWriter(_Table):
    """One CSV row for each frame and target. With several targets, a column has their ids."""

    def __init__(self, path: Path, targets: int = 1) -> None:
        super().__init__(path, targets)
        self._rows.writerow(TRACK_COLUMNS + ["id"] * (targets > 1) + ["cause"])

    def write(self, index: int, time: float, results: Sequence[TrackResult] | None) -> None:
        """A frame that could not be read has no results, and gets NaN and the state BROKEN."""
        for id, result in enumerate(results or [None] * self._targets, start=1):
            cells = [*["nan"] * 4, "BROKEN", "nan", "nan"]
            if result is not None:
                scores = f"{result.confidence:.4f}", f"{result.detection_reliability:.4f}"
                cells = [*_box_cells(result), result.state.name, *scores]
            if self._targets > 1:
                cells.append(str(id))
            cause = result.cause.name if result and result.cause else ""
            self._rows.writerow([index, f"{time:.6f}", *cells, cause])


class MotWriter(_Table):
    """MOTChallenge's rows, with frames from 1. A LOST target and a broken frame have none."""

    def write(self, index: int, time: float, results: Sequence[TrackResult] | None) -> None:
        for id, result in enumerate(results or (), start=1):
            if result.state != TrackState.LOST:
                confidence = f"{result.confidence:.4f}"
                self._rows.writerow([index + 1, id, *_box_cells(result), confidence, -1, -1, -1])


class VideoWriter:
    """A video with the size of its first image."""

    def __init__(self, path: Path, rate: float) -> None:
        self._path = path
        self._rate = rate
        self._writer: cv2.VideoWriter | None = None
        self._size = (0, 0)

    def write(self, image: Array) -> None:
        if self._writer is None:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._size = image.shape[1], image.shape[0]
            codec = cv2.VideoWriter.fourcc(
                *("MJPG" if self._path.suffix.lower() == ".avi" else "mp4v")
            )
            rate = max(round(self._rate, 2), 1)
            self._writer = cv2.VideoWriter(str(self._path.resolve()), codec, rate, self._size)
            if not self._writer.isOpened():
                raise ValueError(f"cannot write the video {self._path}; use .mp4, .mkv or .avi")
        self._writer.write(
            image if image.shape[1::-1] == self._size else cv2.resize(image, self._size)
        )

    def close(self) -> None:
        if self._writer is not None:
            self._writer.release()
