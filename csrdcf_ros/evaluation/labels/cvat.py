"""Reads "CVAT for video 1.1" and "CVAT for images 1.1"."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from csrdcf_ros.evaluation.labels.annotations import (
    Annotation,
    Key,
    Labels,
    between,
    bounds,
    coordinate,
    frame_number,
    turned,
    tweened,
)

_SHAPES = "box", "polygon"


def _key(shape: Element, frame: int) -> Key:
    if shape.tag == "box":
        box = between(*(coordinate(shape.get(name), name) for name in ("xtl", "ytl", "xbr", "ybr")))
    else:
        box = bounds([coordinate(n, "a point") for n in re.split("[,;]", shape.get("points", ""))])
    inside = shape.get("outside", "0").lower() in ("0", "false")
    return Key(frame, box, coordinate(shape.get("rotation", 0), "rotation"), inside)


def _track(track: Element, length: int) -> Iterator[Annotation]:
    keys = [_key(each, frame_number(each.get("frame"))) for each in track if each.tag in _SHAPES]
    if any(key.goes_on and key.frame >= length for key in keys):
        raise ValueError(f"it names frame {max(keys).frame}, but there are {length} frames")
    for key in tweened([key._replace(frame=min(key.frame, length)) for key in keys]):
        if key.goes_on:
            region = turned(key.box, key.degrees, 0.5)
            yield Annotation(key.frame, region, track.get("id", ""), track.get("label", ""))


def _image(image: Element) -> Iterator[Annotation]:
    name = image.get("name") or frame_number(image.get("id"))
    yield Annotation(name, [])
    for shape in (each for each in image if each.tag in _SHAPES):
        key = _key(shape, 0)
        yield Annotation(name, turned(key.box, key.degrees, 0.5), label=shape.get("label", ""))


def read_cvat(root: Element, length: int) -> Labels:
    if len({each.get("task_id") for each in root if each.tag in ("track", "image")}) > 1:
        raise ValueError("this CVAT project holds several tasks; export the task of this video")
    labels = Labels([], first=0)
    for track in root.findall("track"):
        labels.add(_track(track, length))
    if images := root.findall("image"):
        labels = Labels([mark for image in images for mark in _image(image)], complete=False)
        for image in images:
            labels.note_size(image.get("width"), image.get("height"))
    others = {each.tag for parent in root for each in parent if parent.tag in ("track", "image")}
    if others := others - {*_SHAPES, "tag"}:
        labels.notes.append(f"its shapes of the kind {', '.join(sorted(others))[:80]} are left out")
    if not labels.size and (size := root.find(".//original_size")) is not None:
        labels.note_size(size.findtext("width"), size.findtext("height"))
    if not images and (stop := root.findtext(".//stop_frame")):
        step = re.search(r"step\s*=\s*([1-9]\d{0,6})", root.findtext(".//frame_filter") or "")
        start = frame_number(root.findtext(".//start_frame") or 0)
        labels.scope = slice(start, frame_number(stop) + 1, int(step[1]) if step else 1)
    return labels
