"""Finds what is burnt into the picture near the target, such as a crosshair or text.

Such marks are thin and bright, and stay exactly as they are while the picture changes on both
sides of them. A target that the camera holds in the centre is solid, so it is none.
"""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.ignore_mask import IgnoreMask
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.parameters import SCENE

_SIDE = 96  # points along the side of the place that is watched
_THIN = np.ones((7, 7), np.uint8)  # a mark and its rim are narrower
_SIDES = np.array([[1, 0, 0, 0, 0, 0, 1]], np.uint8)  # the points just beyond it
_RIM = np.ones((3, 3), np.uint8)


class _Place(NamedTuple):
    """A square of the picture, as it was at some time."""

    area: Box
    planes: list[Array]  # (_SIDE, _SIDE) bytes of blue, green and red
    lines: Array | None  # the points that are thin and bright, unless they are too few for a mark
    time: float


def _look(view: View, area: Box) -> list[Array]:
    patch = np.empty((3, _SIDE, _SIDE), np.float32)
    view.fill(patch, Pose.of(area))
    return [cv2.convertScaleAbs(plane) for plane in patch]


def _largest(planes: list[Array]) -> Array:
    return functools.reduce(cv2.max, planes)


def _lines(planes: list[Array]) -> Array | None:
    brightest = _largest(planes)
    is_line = brightest >= SCENE.mark_level
    if np.count_nonzero(is_line) < SCENE.min_mark:
        return None
    is_line &= cv2.morphologyEx(brightest, cv2.MORPH_TOPHAT, _THIN) > SCENE.mark_contrast
    return is_line if np.count_nonzero(is_line) >= SCENE.min_mark else None


def _place(view: View, box: Box, time: float) -> _Place:
    """Its points are whole pixels of the image, so that nothing blurs a thin mark."""
    side = _SIDE * math.ceil(math.sqrt(box.area) / _SIDE)
    x, y = box.centre
    area = Box(round(x - side / 2), round(y - side / 2), side, side)
    planes = _look(view, area)
    return _Place(area=area, planes=planes, lines=_lines(planes), time=time)


def _marks(lines: Array, change: Array) -> Array | None:
    """Give the points of the lines that are marks, with their rims, or None if there are none."""
    is_line = lines & (change < SCENE.mark_noise)
    on_both_sides = np.maximum(cv2.erode(change, _SIDES), cv2.erode(change, _SIDES.T))
    count, labels = cv2.connectedComponents(is_line.view(np.uint8))
    shown = np.bincount(labels[is_line & (on_both_sides > SCENE.mark_change)], minlength=count)
    is_mark = shown >= SCENE.min_mark
    if not is_mark.any():
        return None
    return cv2.dilate(is_mark[labels].view(np.uint8), _RIM, iterations=2) > 0


class Overlay:
    """It compares the place of the box with an earlier view of it, a few times a second.

    Attributes:
        mask: of the marks that were found, if any.
    """

    def __init__(self, first: View, box: Box) -> None:
        self.mask: IgnoreMask | None = None
        self._place = _place(first, box, 0.0)
        self._due = SCENE.first_mark_interval

    def restart(self, view: View, box: Box, time: float) -> None:
        """Call when the whole picture has changed. The marks stay, unless its size has too."""
        if self.mask and self.mask.misfit(view.frame.width, view.frame.height):
            self.mask = None
        self._place = _place(view, box, time)

    def follow(self, view: View, box: Box, time: float) -> bool:
        """Take a view that ignores nothing, and the last box. Tell whether a new mark was found."""
        if time < self._due:
            return False
        self._due = time + min(max(time / 2, SCENE.first_mark_interval), SCENE.mark_interval)
        place = self._place
        is_new = False
        if place.lines is not None:
            change = _largest(list(map(cv2.absdiff, place.planes, _look(view, place.area))))
            marks = _marks(place.lines, change)
            if self.mask or marks is not None:
                is_new = self._enter(view, marks, place.lines & (change > SCENE.mark_contrast))
        has_left = Pose.of(place.area).distance(Pose.of(box)) > 0.25
        if has_left or time - place.time > SCENE.max_mark_age:
            self._place = _place(view, box, time)
        return is_new

    def _enter(self, view: View, marks: Array | None, is_gone: Array) -> bool:
        """Change the mask at the watched place. Tell whether it has grown."""
        shape = view.frame.height, view.frame.width
        old = self.mask.pixels if self.mask else np.zeros(shape, np.uint8)
        area = self._place.area
        seen = area.intersection(Box(0, 0, *shape[::-1]))
        x, y, width, height = map(int, seen)
        step = int(area.width) // _SIDE
        rows = (np.arange(y, y + height) - int(area.y)) // step
        columns = (np.arange(x, x + width) - int(area.x)) // step
        before = old[y : y + height, x : x + width] > 0
        gone = cv2.dilate(is_gone.view(np.uint8), _RIM, iterations=2) > 0
        after = before & ~gone[np.ix_(rows, columns)]
        if marks is not None:
            after |= marks[np.ix_(rows, columns)]
        if not np.array_equal(before, after):
            new = old.copy()
            new[y : y + height, x : x + width] = after
            self.mask = IgnoreMask(new) if new.any() else None
        return bool(after.sum() > 2 * before.sum())
