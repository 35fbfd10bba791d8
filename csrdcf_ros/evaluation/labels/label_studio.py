"""Reads Label Studio's JSON and JSON-MIN exports of rectangles, in a video or in images."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from csrdcf_ros.evaluation.labels.annotations import (
    Annotation,
    Key,
    Labels,
    coordinate,
    frame_number,
    turned,
    tweened,
)
from csrdcf_ros.evaluation.labels.footage import Footage
from csrdcf_ros.evaluation.labels.numbering import without_upload_prefix

_SLACK = 2  # frames; it works out their number from the duration


def _file_of(task: dict[str, Any]) -> str:
    values = task["data"].values() if "data" in task else task.values()
    paths = [unquote(each) for each in values if isinstance(each, str) and "/" in each]
    name = re.split(r"[/\\=]", re.sub(r"\?(?!d=).*", "", paths[0]))[-1] if paths else ""
    return without_upload_prefix(name)


def _regions(task: dict[str, Any], notes: list[str]) -> list[dict[str, Any]]:
    """A label may come as a result of its own, under the same id."""
    if "annotations" not in task and "result" not in task:  # JSON-MIN
        lists = (each for each in task.values() if isinstance(each, list))
        found = [region for each in lists for region in each if isinstance(region, dict)]
    else:
        done = [each for each in task.get("annotations", [task]) if not each.get("was_cancelled")]
        if len(done) > 1:
            notes.append("a task has several annotations, and the last is used")
        merged: dict[Any, dict[str, Any]] = {}
        for number, result in enumerate(done[-1]["result"] if done else []):
            merged.setdefault(result.get("id", number), {}).update(result.get("value", {}))
        found = list(merged.values())
    return [each for each in found if "sequence" in each or "width" in each]


def _label(region: dict[str, Any]) -> str:
    return str((region.get("labels") or region.get("rectanglelabels") or [""])[0])[:200]


def _key(shape: dict[str, Any], frame: int, size: tuple[int, int]) -> Key:
    names = zip(("x", "y", "width", "height"), size * 2, strict=True)
    box = [coordinate(shape.get(name), name) * side / 100 for name, side in names]
    return Key(frame, box, coordinate(shape.get("rotation", 0)), bool(shape.get("enabled", True)))


def _track(
    region: dict[str, Any], id: str, footage: Footage, notes: list[str]
) -> Iterator[Annotation]:
    length = footage.length
    stretch = 1.0
    counted = coordinate(region.get("framescount") or length, "framesCount")
    if abs(counted - length) > _SLACK and counted >= 1:
        stretch = length / counted
        notes.append(
            f"it counts {counted:g} frames and the video has {length}, so it is stretched to fit; "
            "give Label Studio's Video tag the right frameRate"
        )
    keys = [
        _key(each, round((frame_number(each.get("frame")) - 1) * stretch), footage.size)
        for each in region["sequence"]
    ]
    if (
        keys
        and not 0 <= min(keys).frame <= (last := max(keys)).frame < length + _SLACK * stretch + 1
    ):
        raise ValueError(f"its frames are not within 1 to {length}")
    if keys and last.goes_on and last.frame < length:
        keys.append(last._replace(frame=length))
    for key in tweened(keys):
        if key.frame < length:
            yield Annotation(key.frame, turned(key.box, key.degrees, 0), id, _label(region))


def _read(tasks: list[dict[str, Any]], footage: Footage) -> Labels:
    labels = Labels([], first=0)
    regions = [(_file_of(task), _regions(task, labels.notes)) for task in tasks]
    if not any("sequence" in region for _, found in regions for region in found):
        labels.first = None
        labels.complete = False
        for name, found in regions:
            labels.marks.append(Annotation(name, []))
            for region in found:
                key = _key(region, 0, footage.size)
                labels.marks.append(
                    Annotation(name, turned(key.box, key.degrees, 0), "", _label(region))
                )
        return labels
    video = footage.media.stem.lower().replace(" ", "_") if isinstance(footage.media, Path) else ""
    ours = [each for each in regions if Path(each[0]).stem.lower().replace(" ", "_") == video]
    if len(regions) > 1 and len(ours) != 1:
        names = ", ".join(name for name, _ in regions[:10])
        raise ValueError(f"it holds several videos ({names}); name the video as one of them")
    for number, region in enumerate((ours or regions)[0][1], start=1):
        labels.add(_track(region, str(number), footage, labels.notes))
    return labels


def read_label_studio(tree: Any, footage: Footage) -> Labels:
    """The ids are the regions' numbers from 1, as its editor shows them."""
    try:
        labels = _read(tree if isinstance(tree, list) else [tree], footage)
    except (AttributeError, LookupError, TypeError, RecursionError):
        labels = Labels([])
    if not any(mark.region for mark in labels.marks):
        raise ValueError(
            "the JSON is no Label Studio export with rectangles, nor COCO with its images"
        )
    return labels
