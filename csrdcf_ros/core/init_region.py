"""Checks what a track is started from: a box, a rotated box or a mask."""

from __future__ import annotations

import math
from typing import Any

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.kernels.interface import Array

MIN_SIDE = 2.0
MIN_AREA = 25.0  # anything smaller is an accidental drag
_MAX_IMAGE_SIDES = 4
_MOSTLY = 0.95
_EXPECTED = "expected x, y, width, height in pixels"


def check_box(box: Box, width: int, height: int) -> None:
    """Refuse a box that cannot be tracked in an image of this size."""
    if not all(map(math.isfinite, box)):
        raise ValueError(f"box {box} is not finite; {_EXPECTED}")
    if min(box.width, box.height) <= 0:
        raise ValueError(f"box {box} has no positive size; {_EXPECTED}")
    if max(map(abs, box)) <= 1:
        pixels = Box(*map(round, box.scaled(width, height)))
        raise ValueError(
            f"box {box} is too small, and looks like parts of the image's size; {_EXPECTED}, "
            f"such as {pixels}"
        )
    if min(box.width, box.height) < MIN_SIDE or box.area < MIN_AREA:
        raise ValueError(
            f"box {box} is too small; it needs sides of {MIN_SIDE:g} and an area of "
            f"{MIN_AREA:g} pixels"
        )
    if max(box.width, box.height) > _MAX_IMAGE_SIDES * max(width, height):
        raise ValueError(f"box {box} is far larger than the {width}x{height} image; {_EXPECTED}")
    seen = box.intersection(Box(0, 0, width, height))
    if min(seen.width, seen.height) < MIN_SIDE - 1e-9:
        raise ValueError(f"box {box} lies outside the {width}x{height} image; {_EXPECTED}")


def corner_warning(box: Box, width: int, height: int) -> str:
    """A warning if a box sticks out of the image, and would fit if it were two corners."""
    left, top, right, bottom = box
    fits = 0 <= left < right <= width and 0 <= top < bottom <= height
    if not fits or box.intersection(Box(0, 0, width, height)).area > _MOSTLY * box.area:
        return ""
    return (
        f"box {box} reaches outside the {width}x{height} image, and looks like two corners; "
        f"{_EXPECTED}, such as {Box.between((left, top), (right, bottom))}"
    )


def _numbers(region: Any) -> Array:
    try:
        numbers = np.asarray(region, float).ravel()
    except (TypeError, ValueError, OverflowError):
        numbers = np.empty(0)
    if len(numbers) not in (4, 8):
        raise ValueError(f"box {region!r:.80} is not 4 or 8 numbers; {_EXPECTED}, or four corners")
    return numbers


def read_start(frame: Frame, region: Any, mask: Array | None) -> tuple[Box, Array | None]:
    """Give the start's upright box, and a frame-sized mask of 0 and 255 if its outline is known."""
    outline = None
    if mask is not None:
        if np.shape(mask) != (frame.height, frame.width):
            raise ValueError(
                f"the mask has shape {np.shape(mask)}; expected {(frame.height, frame.width)}"
            )
        outline = (np.asarray(mask) != 0) * np.uint8(255)
        if not outline.any():
            raise ValueError("the mask is empty; expected non-zero pixels on the target")
    numbers = _numbers(
        cv2.boundingRect(outline) if region is None and outline is not None else region
    )
    if len(numbers) == 4:
        box = Box(*numbers.tolist())
    else:
        points = numbers.reshape(4, 2)
        left, top = points.min(axis=0).tolist()
        right, bottom = points.max(axis=0).tolist()
        box = Box(left, top, right - left, bottom - top)
    check_box(box, frame.width, frame.height)
    if len(numbers) == 8 and outline is None:
        outline = np.zeros((frame.height, frame.width), np.uint8)
        cv2.fillPoly(outline, [np.rint((points - 0.5) * 16).astype(np.int32)], (255,), shift=4)
    return box, outline
