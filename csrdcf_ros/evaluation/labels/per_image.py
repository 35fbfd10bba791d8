"""Reads a folder with one Pascal VOC or YOLO file for each image."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.plain_yaml import load_yaml
from csrdcf_ros.core.text import read_text
from csrdcf_ros.evaluation.labels.fields import is_number, split_fields
from csrdcf_ros.evaluation.labels.footage import Footage
from csrdcf_ros.evaluation.labels.marks import Labels, Mark, between, bounds, coordinate
from csrdcf_ros.evaluation.labels.trees import parse_xml

_MAX_BYTES = 1 << 20
_CLASS_LISTS = "classes.txt", "obj.names", "labels.txt", "data.yaml", "dataset.yaml"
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
_EXPECTED = "expected a YOLO row: a class, then centre x, y, width and height as parts of the image"


def label_files(folder: Path, suffix: str) -> list[Path]:
    """Exports keep them up to two folders down."""
    found = (path for pattern in ("*", "*/*", "*/*/*") for path in folder.glob(pattern))
    return sorted(
        path
        for path in found
        if path.suffix.lower() == suffix
        and path.name.lower().split(".")[0] not in {"", *_NOT_LABELS}
    )


def _voc_marks(root: Element, name: str) -> Iterator[Mark]:
    if root.tag != "annotation":
        raise ValueError(f"the XML begins with <{root.tag[:40]}>; Pascal VOC has <annotation>")
    yield Mark(name, [])
    for thing in root.findall("object"):
        edges = ("xmin", "ymin", "xmax", "ymax")
        box = between(*(coordinate(thing.findtext(f"bndbox/{edge}"), edge) for edge in edges))
        id = thing.findtext("attributes/attribute[name='track_id']/value") or thing.findtext(
            "trackid"
        )
        yield Mark(name, box, (id or "").strip(), thing.findtext("name", "").strip())


def read_voc(files: list[Path]) -> Labels:
    labels = Labels([], complete=False)
    for path in files:
        try:
            root = parse_xml(read_text(path, _MAX_BYTES))
            labels.marks += _voc_marks(root, path.name)
            width, height = (
                coordinate(root.findtext(f"size/{n}") or 0) for n in ("width", "height")
            )
        except ValueError as error:
            raise ValueError(f"{path.name}: {error}") from None
        labels.size = (width, height) if width and height else labels.size
    return labels


def _class_names(places: list[Path]) -> dict[str, str]:
    for path in (place / name for place in places for name in _CLASS_LISTS):
        if path.is_file():
            text = read_text(path, _MAX_BYTES)
            tree = (
                load_yaml(text) if path.suffix == ".yaml" else {"names": text.strip().split("\n")}
            )
            names = tree.get("names") if isinstance(tree, dict) else None
            pairs = names.items() if isinstance(names, dict) else enumerate(names or ())
            return {str(number): name.strip() for number, name in pairs if isinstance(name, str)}
    return {}


def _yolo_mark(line: str, name: str, size: tuple[int, int], classes: dict[str, str]) -> Mark:
    """After a box may come a confidence and a track's id. More numbers are an outline."""
    kind, *fields = split_fields(line)
    if len(fields) < 4 or not all(map(is_number, [kind, *fields])):
        raise ValueError(_EXPECTED)
    count = 4 if len(fields) <= 6 else len(fields) // 2 * 2
    parts = [coordinate(field) for field in fields[:count]]
    if max(map(abs, parts)) > 2:
        raise ValueError(f"the numbers look like pixels; {_EXPECTED}")
    region = [part * size[at % 2] for at, part in enumerate(parts)]
    if count == 4:
        region[:4] = Box.around(*region[:4])
    id, kind = (
        fields[-1] if len(fields) > count and fields[-1].isdigit() else "",
        f"{float(kind):g}",
    )
    return Mark(name, region if count <= 8 else bounds(region), id, classes.get(kind, kind))


def read_yolo(files: list[Path], folder: Path, footage: Footage) -> Labels:
    labels, classes = Labels([]), _class_names([files[0].parent, folder, folder.parent])
    for path in files:
        labels.marks.append(Mark(path.name, []))
        for number, line in enumerate(read_text(path, _MAX_BYTES).split("\n"), start=1):
            try:
                if line.strip() and not line.lstrip().startswith("#"):
                    labels.marks.append(_yolo_mark(line, path.name, footage.size, classes))
            except ValueError as error:
                raise ValueError(f"{path.name}: line {number}: {error}") from None
    return labels
