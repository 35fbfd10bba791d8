"""Proposes places for a target whose size is not known, by template matching over a pyramid."""

from __future__ import annotations

import math
from collections.abc import Iterator

import cv2

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.picture import pixels_of
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array


def template_of(view: View, pose: Pose) -> Array:
    zoom = TUNING.search_template_size / pose.size
    return pixels_of(view, pose, (math.ceil(pose.width * zoom), math.ceil(pose.height * zoom)))


def best_places(view: View, template: Array) -> list[Pose]:
    """Give the few best matches that lie apart, in the whole image and at any size."""
    chosen: list[Pose] = []
    for _, pose in sorted(_matches(view, template), reverse=True):
        if all(pose.box.overlap(each.box) < TUNING.same_box_iou for each in chosen):
            chosen.append(pose)
    return chosen[: TUNING.template_proposals]


def _matches(view: View, template: Array) -> Iterator[tuple[float, Pose]]:
    """Give the two best at each size, with their correlations."""
    rows, columns = template.shape[:2]
    width = view.frame.width
    height = view.frame.height
    zoom = min(TUNING.search_image_side / max(width, height), 1.0)
    size = math.ceil(width * zoom), math.ceil(height * zoom)
    finest = pixels_of(view, Pose(width / 2, height / 2, width, height), size)
    while size[0] >= columns and size[1] >= rows:
        level = cv2.resize(finest, size, interpolation=cv2.INTER_AREA)
        scores = cv2.matchTemplate(level, template, cv2.TM_CCOEFF_NORMED)
        across = width / size[0]
        down = height / size[1]
        for _ in range(2):
            _, score, _, (x, y) = cv2.minMaxLoc(scores)
            centre = (x + columns / 2) * across, (y + rows / 2) * down
            yield score, Pose(*centre, columns * across, rows * down)
            scores[max(y - rows, 0) : y + rows, max(x - columns, 0) : x + columns] = -1
        zoom /= TUNING.search_size_step
        size = int(width * zoom), int(height * zoom)
