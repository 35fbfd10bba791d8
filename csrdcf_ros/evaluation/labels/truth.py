"""From a file or folder of labels to one target's region in each frame."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from csrdcf_ros.core.text import read_text, warn
from csrdcf_ros.evaluation.labels.annotations import Annotation, Labels, corners
from csrdcf_ros.evaluation.labels.coco import is_coco, read_coco
from csrdcf_ros.evaluation.labels.cvat import read_cvat
from csrdcf_ros.evaluation.labels.fit import fitted
from csrdcf_ros.evaluation.labels.footage import Footage
from csrdcf_ros.evaluation.labels.label_studio import read_label_studio
from csrdcf_ros.evaluation.labels.numbering import frame_indices
from csrdcf_ros.evaluation.labels.per_image import label_files, read_voc
from csrdcf_ros.evaluation.labels.tables import read_table
from csrdcf_ros.evaluation.labels.trees import parse_json, parse_xml
from csrdcf_ros.evaluation.labels.yolo import read_yolo
from csrdcf_ros.kernels.interface import Array

_MAX_NOTES = 5
_MAX_JSON_FILES = 8
_FEW = 0.5  # of the frames; with fewer boxes, the labels may well be of a sample
_WHOLE_FILES = "annotations.xml", "gt/gt.txt", "gt.txt"


class LabelOptions(NamedTuple):
    """What the user may have to say of a file."""

    object: str = ""  # an id or a label
    first_frame: int | None = None  # the number that the file gives the first frame


class Truth(NamedTuple):
    regions: Array  # (frames, 4) boxes or (frames, 8) corners; NaN marks an absence
    hidden: Array | None  # frames that are not scored


def _read_folder(folder: Path, footage: Footage) -> Labels:
    for name in _WHOLE_FILES:
        if (folder / name).is_file():
            return _read_labels(folder / name, footage)
    if files := label_files(folder, ".xml"):
        return read_voc(files)
    exports = sorted({*folder.glob("*.json"), *folder.glob("*/*.json")})[:_MAX_JSON_FILES]
    if trees := [tree for path in exports if is_coco(tree := parse_json(read_text(path)))]:
        return read_coco(trees)
    if files := label_files(folder, ".txt"):
        return read_yolo(files, folder, footage)
    raise ValueError("the folder holds no Pascal VOC (.xml), COCO (.json) or YOLO (.txt) files")


def _read_labels(path: Path, footage: Footage) -> Labels:
    """The content tells the format."""
    if path.is_dir():
        return _read_folder(path, footage)
    text = re.sub(r"(?m)^```.*", "", read_text(path))  # as pasted from a web page
    if re.match(r"\s*(//.*\s*)?(\{|\[\s*[{\[\]])", text):
        tree = parse_json(text)
        return read_coco([tree]) if is_coco(tree) else read_label_studio(tree, footage)
    if not re.match(r"\s*<(?!frame>)", text, re.IGNORECASE):
        return read_table(text)
    if (root := parse_xml(text)).tag != "annotations":
        raise ValueError("the XML is not CVAT's; for Pascal VOC, give the folder of its files")
    return read_cvat(root, footage.length)


def _chosen(marks: list[Annotation], wanted: str) -> list[Annotation]:
    """Labels alone tell objects apart only where a frame has several."""
    present = [mark for mark in marks if len(mark.region)]
    objects = {(mark.id, "" if mark.id else mark.label): mark.label for mark in present}
    names = [
        f"{id} ({label})" if id and label else id or label for (id, _), label in objects.items()
    ]
    listing = ", ".join(name[:40] for name in names[:30]) or "none"
    if key := wanted.strip().casefold():
        labels = {mark.label.casefold() for mark in present} - {key}
        if near := sorted(
            each for each in labels if not key.isdigit() and key in normalize("NFKC", each)
        ):
            warn(
                f"the boxes labelled {near[0][:80]!r} are left out, as another object than {key!r}"
            )
        present = [mark for mark in present if mark.id.casefold() == key] or [
            mark for mark in present if mark.label.casefold() == key
        ]
        if not present:
            raise ValueError(f"it has no object {wanted[:40]!r}; choose --object from: {listing}")
    seen: dict[int | str, Annotation] = {}
    twice = [m for m in present if list(seen.setdefault(m.frame, m).region) != list(m.region)]
    if twice and len({(mark.id, mark.label) for mark in present}) == 1:
        raise ValueError(f"frame {twice[0].frame} has two boxes, and no id tells them apart")
    if twice or (not key and len({mark.id for mark in present}) > 1):
        raise ValueError(f"it holds several objects; choose --object from: {listing}")
    if len(labels := {mark.label for mark in present}) > 1 and not key:
        warn(f"the labels {', '.join(sorted(labels))[:200]} count as one target; see --object")
    return present


def as_array(marks: list[Annotation], places: dict[int | str, int], length: int) -> Array:
    """A box of no size is an absence."""
    regions = np.full((length, max([4, *(len(mark.region) for mark in marks)])), np.nan)
    for frame, region, *_ in marks:
        if frame in places and (len(region) == 8 or (len(region) and min(region[2:]) > 0)):
            regions[places[frame]] = region if len(region) == regions.shape[1] else corners(region)
    return regions


def _truth(labels: Labels, footage: Footage, choice: LabelOptions) -> Truth:
    marks = _chosen(labels.marks, choice.object)
    if labels.in_rows:
        rows = [m for m in labels.marks if not (choice.object and len(m.region))]
        frames = sorted({mark.frame for mark in marks + rows})
        places: dict[int | str, int] = {frame: index for index, frame in enumerate(frames)}
        length = len(places)
    else:
        places = frame_indices(labels, footage, choice.first_frame) if marks else {}
        length = footage.length
    regions = as_array(marks, places, length)
    if np.isnan(regions).all():
        raise ValueError("the target is absent in every frame")
    known = np.zeros(length, bool)
    known[labels.scope if labels.complete else list(places.values())] = True
    if not known.all():
        labels.notes.append(
            f"{(~known).sum()} of the {length} frames have no label, and are not scored"
        )
    boxes = int(np.isfinite(regions[:, 0]).sum())
    if labels.complete and boxes < _FEW * known.sum():
        labels.notes.append(
            f"only {boxes} of the {known.sum()} frames have a box, and the target counts as absent "
            "in the others; if those were not labelled, give a table with a frame column"
        )
    known[[places[mark.frame] for mark in marks if mark.hidden]] = False
    return Truth(fitted(regions, labels, footage.size), None if known.all() else ~known)


def read_truth(path: Path, footage: Footage, choice: LabelOptions | None = None) -> Truth:
    """Whatever had to be guessed, or was left out, gets a warning."""
    try:
        labels = _read_labels(path, footage)
        truth = _truth(labels, footage, choice or LabelOptions())
    except ValueError as error:
        raise ValueError(str(error) if str(path) in str(error) else f"{path}: {error}") from None
    notes = list(dict.fromkeys(labels.notes))
    for note in notes[:_MAX_NOTES] + ["and more of the kind"] * (len(notes) > _MAX_NOTES):
        warn(f"{path}: {note}")
    return truth
