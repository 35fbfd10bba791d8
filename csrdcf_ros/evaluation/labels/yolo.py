"""Reads YOLO's text files: boxes, outlines, turned boxes, and boxes with key points (pose)."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.plain_yaml import load_yaml
from csrdcf_ros.core.text import read_text
from csrdcf_ros.evaluation.labels.annotations import (
    Annotation,
    Labels,
    bounds,
    check_count,
    coordinate,
)
from csrdcf_ros.evaluation.labels.fields import is_number, split_fields
from csrdcf_ros.evaluation.labels.footage import Footage
from csrdcf_ros.evaluation.labels.per_image import MAX_FILE_BYTES

_CLASS_LISTS = "classes.txt", "obj.names", "labels.txt"
_DESCRIPTIONS = "dataset.yml", "data.yml", "dataset.yaml", "data.yaml"
_EXPECTED = "expected a YOLO row: a class, then centre x, y, width and height as parts of the image"
_SAMPLE = 200  # rows that tell key points from outlines


class _Row(NamedTuple):
    file: str
    line: int
    fields: list[str]  # after the class
    kind: str


def _description(places: list[Path]) -> dict[str, Any]:
    """What the export's YAML file and its list of classes say. The nearest one wins."""
    found: dict[str, Any] = {}
    for place in reversed(places):
        for path in filter(Path.is_file, (place / name for name in _DESCRIPTIONS)):
            tree = load_yaml(read_text(path, MAX_FILE_BYTES))
            found |= {k.lower(): v for k, v in tree.items()} if isinstance(tree, dict) else {}
        for path in filter(Path.is_file, (place / name for name in _CLASS_LISTS)):
            found["names"] = read_text(path, MAX_FILE_BYTES).strip().split("\n")
    return found


def _class_names(names: Any) -> dict[str, str]:
    pairs = names.items() if isinstance(names, dict) else enumerate(names or ())
    return {str(number): name.strip() for number, name in pairs if isinstance(name, str)}


def _rows(path: Path) -> Iterator[_Row]:
    for number, line in enumerate(read_text(path, MAX_FILE_BYTES).split("\n"), start=1):
        if line.strip(" \t,;") and not line.lstrip().startswith("#"):
            kind, *fields = split_fields(line)
            if len(fields) < 4 or not all(map(is_number, [kind, *fields])):
                raise ValueError(f"{path.name}: line {number}: {_EXPECTED}")
            yield _Row(path.name, number, fields, f"{float(kind):g}")


def _fits_pose(fields: list[str], values: int) -> bool:
    """Whether points of so many values lie in the first four numbers' box, and span much of it."""
    numbers = np.array(fields, float).clip(-9, 9)
    points = numbers[4 : len(numbers) - (len(numbers) - 4) % values].reshape(-1, values)[:, :2]
    offsets = (points[points.any(axis=1)] - numbers[:2]) / np.maximum(numbers[2:4], 1e-6)
    if not len(offsets) or abs(offsets).max() > 0.6:
        return False
    return bool(values == 3 or np.ptp(offsets, axis=0).max() > 0.4)


def _key_point_values(shape: Any, rows: list[_Row], notes: list[str]) -> int:
    """How many numbers of a row are key points."""
    if shape is not None:
        if not (
            isinstance(shape, list) and len(shape) == 2 and all(str(n).isdecimal() for n in shape)
        ):
            raise ValueError(f"kpt_shape is {shape!r:.40}; expected such as [17, 3]")
        return int(shape[0]) * int(shape[1])
    long = [row.fields for row in rows if len(row.fields) > 6][:_SAMPLE]
    if not long:
        return 0
    for values in (3, 2) if len(set(map(len, long))) == 1 else ():
        if sum(_fits_pose(fields, values) for fields in long) > len(long) / 2:
            notes.append("it has no kpt_shape, but its rows are taken as a box and key points")
            return (len(long[0]) - 4) // values * values
    notes.append("its long rows are taken as outlines; for key points, put kpt_shape in data.yaml")
    return 0


def _mark(row: _Row, size: tuple[int, int], classes: dict[str, str], key_points: int) -> Annotation:
    """After the shape may come a confidence and a track's id."""
    fields = row.fields
    if key_points:
        if len(fields) != 4 and not 0 <= len(fields) - 4 - key_points <= 2:
            raise ValueError(
                f"{len(fields)} numbers; expected a box and {key_points} for key points"
            )
        fields = fields[:4] + fields[4 + key_points :]
    count = 4 if len(fields) <= 6 else len(fields) // 2 * 2
    parts = [coordinate(field) for field in fields[:count]]
    if max(map(abs, parts)) > 2:
        raise ValueError(f"the numbers look like pixels; {_EXPECTED}")
    region = [part * size[at % 2] for at, part in enumerate(parts)]
    if count == 4:
        region[:4] = Box.around(*region[:4])
    id = fields[-1] if len(fields) > count and fields[-1].isdigit() else ""
    return Annotation(
        row.file, region if count in (4, 8) else bounds(region), id, classes.get(row.kind, row.kind)
    )


def read_yolo(files: list[Path], folder: Path, footage: Footage) -> Labels:
    # The user may name the export, or its labels/train.
    described = _description([files[0].parent, folder, *files[0].parents[1:3], folder.parent])
    labels = Labels([Annotation(path.name, []) for path in files])
    rows: list[_Row] = []
    for path in files:
        rows += _rows(path)
        check_count(len(rows))
    classes = _class_names(described.get("names"))
    key_points = _key_point_values(described.get("kpt_shape"), rows, labels.notes)
    for row in rows:
        try:
            labels.marks.append(_mark(row, footage.size, classes, key_points))
        except ValueError as error:
            raise ValueError(f"{row.file}: line {row.line}: {error}") from None
    return labels
