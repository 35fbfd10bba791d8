"""Finds an export's file for each image, and reads those of Pascal VOC."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from csrdcf_ros.core.text import read_text
from csrdcf_ros.evaluation.labels.annotations import Annotation, Labels, between, coordinate
from csrdcf_ros.evaluation.labels.trees import parse_xml

MAX_FILE_BYTES = 1 << 20
_NOT_LABELS = {
    "classes",
    "labels",
    "labelmap",
    "train",
    "val",
    "valid",
    "test",
    "default",
    "readme",
}


def label_files(folder: Path, suffix: str) -> list[Path]:
    """Exports keep them up to two folders down."""
    found = (path for pattern in ("*", "*/*", "*/*/*") for path in folder.glob(pattern))
    return sorted(
        path
        for path in found
        if path.suffix.lower() == suffix
        and path.name.lower().split(".")[0] not in {"", *_NOT_LABELS}
    )


def _voc_marks(root: Element, name: str) -> Iterator[Annotation]:
    if root.tag != "annotation":
        raise ValueError(f"the XML begins with <{root.tag[:40]}>; Pascal VOC has <annotation>")
    yield Annotation(name, [])
    for thing in root.findall("object"):
        edges = ("xmin", "ymin", "xmax", "ymax")
        box = between(*(coordinate(thing.findtext(f"bndbox/{edge}"), edge) for edge in edges))
        id = thing.findtext("attributes/attribute[name='track_id']/value") or thing.findtext(
            "trackid"
        )
        yield Annotation(name, box, (id or "").strip(), thing.findtext("name", "").strip())


def read_voc(files: list[Path]) -> Labels:
    labels = Labels([], complete=False)
    for path in files:
        try:
            root = parse_xml(read_text(path, MAX_FILE_BYTES))
            labels.marks += _voc_marks(root, path.name)
            labels.note_size(root.findtext("size/width"), root.findtext("size/height"))
        except ValueError as error:
            raise ValueError(f"{path.name}: {error}") from None
    return labels
