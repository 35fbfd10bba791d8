"""From one click to an object's mask."""

from __future__ import annotations

import concurrent.futures
from typing import Any, NamedTuple

import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.core.verification import Kind, Link, Question, answer_of, outline_of
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.kernels.interface import Array

NEEDS_VERIFIER = (
    "a click needs the verifier, so drag a box; `csrdcf model` and the preset verified turn it on"
)
_NO_OBJECT = "there is no object at that point; click on one, or drag a box"
_INNER = Box(0.002, 0.002, 0.996, 0.996)  # in parts of the crop: all but its edge
_ACROSS = 0.95
_TIMEOUT = 60.0  # seconds


class _Found(NamedTuple):
    outline: Outline
    pose: Pose
    iou: float  # predicted
    is_object: bool  # and not the background
    is_backdrop: bool  # it runs across the whole crop, as the sky, water or a floor does


def read_point(point: Any, width: int, height: int) -> tuple[float, float]:
    try:
        x, y = np.asarray(point, float).ravel().tolist()
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"point {point!r:.80} is not 2 numbers; expected x, y in pixels") from None
    if not (0 <= x <= width and 0 <= y <= height):
        raise ValueError(f"point ({x:g}, {y:g}) lies outside the {width}x{height} image")
    return x, y


def mask_at(
    link: Link | None, config: TrackerConfig, frame: Frame, point: Any, choice: int
) -> Array:
    """Give a frame-sized mask of the object at a point. It waits for the verifier.

    A click is ambiguous, so there are three masks. `choice` 0 is the best one, and each further
    choice is the next larger, or else the smallest.
    """
    if link is None:
        raise ValueError(NEEDS_VERIFIER)
    size = frame.width, frame.height
    click = Pose(*read_point(point, *size), 0, 0)
    levels = Normalisation(config).follow(frame, Box(0, 0, *size))
    view = View(frame, load_kernels(config.backend), *levels)
    found = _ask(link, view, click, min(size))
    if max(found, key=_merit).pose.size < FUSION.small_click * min(size):
        closer = _ask(link, view, click, FUSION.closer_look * min(size))
        found = max(found, closer, key=lambda masks: max(map(_merit, masks)))
    is_on_backdrop = max(found, key=lambda each: each.iou).is_backdrop
    has_object = any(each.iou > FUSION.min_object_iou and not each.is_backdrop for each in found)
    if is_on_backdrop and not has_object:
        raise ValueError(_NO_OBJECT)
    found.sort(key=lambda each: each.pose.size)
    best = max(range(len(found)), key=lambda index: _merit(found[index]))
    chosen = found[(best + choice) % len(found)]
    return chosen.outline.on_image(size)


def _is_object(box: Box, iou: float) -> bool:
    """The background fills much of the crop, or reaches its edge. `box` is in parts of the crop."""
    if iou > FUSION.sure_click_iou and box.width <= _ACROSS:
        return box.area < 0.5
    return box.intersection(_INNER).area > 0.999 * box.area and box.area < 0.25


def _merit(found: _Found) -> tuple[bool, bool, float]:
    """The model is surest of a part, such as a shirt, while users mean the whole object."""
    is_good = found.iou > FUSION.min_click_iou
    return found.is_object, is_good, found.pose.size if is_good else found.iou


def _ask(link: Link, view: View, click: Pose, side: float) -> list[_Found]:
    crop = Crop.within(Pose(click.x, click.y, side, side), (view.frame.width, view.frame.height))
    try:
        question = Question(0, Kind.CLICK, crop.planes(view), crop.box_of(click))
        answer = answer_of(link.ask(question), _TIMEOUT)
    except concurrent.futures.TimeoutError:
        raise ValueError("the verifier does not answer") from None
    found = []
    for mask, iou in zip(answer.masks, answer.ious, strict=True):
        pixels, box = outline_of(mask)
        if box.area:
            found.append(
                _Found(
                    outline=Outline(pixels, crop.area),
                    pose=crop.pose_of(box),
                    iou=iou,
                    is_object=_is_object(box, iou),
                    is_backdrop=box.width > _ACROSS,
                )
            )
    if not found:
        raise ValueError(answer.fault or _NO_OBJECT)
    return found
