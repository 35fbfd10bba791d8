"""Reads COCO's JSON: boxes on images, with the track ids that video tools add."""

from __future__ import annotations

from typing import Any

from csrdcf_ros.evaluation.labels.annotations import Annotation, Labels, bounds, coordinate, turned

_TRACK_KEYS = "track_id", "instance_id", "object_id"


def is_coco(tree: Any) -> bool:
    return isinstance(tree, dict) and {"images", "annotations"} <= tree.keys()


def _key(id: Any) -> str:
    """Some tools write an id as text in one place, and as a number in another."""
    return str(id).strip().removesuffix(".0")[:200]


def _region(annotation: dict[str, Any], attributes: dict[str, Any]) -> list[float]:
    if not annotation.get("bbox"):
        outlines = annotation.get("segmentation")
        if not (outlines and isinstance(outlines, list)):
            raise ValueError("it has neither a bbox nor an outline")
        return bounds([coordinate(each, "a point") for outline in outlines for each in outline])
    if not isinstance(annotation["bbox"], list) or len(annotation["bbox"]) != 4:
        raise ValueError(f"its bbox is {annotation['bbox']!r:.60}; expected [x, y, width, height]")
    box = [coordinate(each, "a number of its bbox") for each in annotation["bbox"]]
    return turned(box, coordinate(attributes.get("rotation", 0), "its rotation"), 0.5)


def _mark(annotation: dict[str, Any], files: dict[str, str], classes: dict[str, str]) -> Annotation:
    if (image := _key(annotation.get("image_id"))) not in files:
        raise ValueError(f"its image_id {image} is not among the images")
    attributes = annotation.get("attributes")
    attributes = attributes if isinstance(attributes, dict) else {}
    fields = attributes | annotation
    id = next((_key(fields[key]) for key in _TRACK_KEYS if fields.get(key) is not None), "")
    category = _key(annotation.get("category_id", ""))
    return Annotation(
        files[image], _region(annotation, attributes), id, classes.get(category, category)
    )


def _add(tree: dict[str, Any], labels: Labels) -> None:
    images = tree["images"]
    if len({_key(image.get("video_id")) for image in images}) > 1:
        raise ValueError("it holds several videos; export the labels of this one")
    files = {_key(image["id"]): str(image.get("file_name") or image["id"]) for image in images}
    if len(files) < len(images):
        raise ValueError("two of its images have the same id")
    classes = {_key(each["id"]): _key(each["name"]) for each in tree.get("categories") or ()}
    labels.add(Annotation(name, []) for name in files.values())
    for image in images:
        labels.note_size(image.get("width"), image.get("height"))
    for number, annotation in enumerate(tree["annotations"], start=1):
        try:
            labels.add([_mark(annotation, files, classes)])
        except ValueError as error:
            raise ValueError(f"annotation {number}: {error}") from None


def read_coco(trees: list[dict[str, Any]]) -> Labels:
    """From one file, or from those of a training and a validation set."""
    labels = Labels([], complete=False)
    try:
        for tree in trees:
            _add(tree, labels)
    except (AttributeError, LookupError, TypeError):
        raise ValueError(
            "the COCO file is faulty; expected lists of images and of categories, each with an id, "
            "and a list of annotations"
        ) from None
    return labels
