"""The image as a flat sheet in RViz, and the gestures that choose a box on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.kernels.interface import Array

Point = tuple[float, float]
PITCH = 0.01  # metres between the points of the cloud; config/tracker.rviz has the same
MAX_POINTS = (480, 360)
CLICK_SECONDS = 10.0  # a first click is forgotten after this


@dataclass(frozen=True)
class Canvas:
    """An image of this size, centred on the origin of the plane z = 0, with y up."""

    width: int
    height: int

    @property
    def metres_per_pixel(self) -> float:
        return PITCH * min(MAX_POINTS[0] / self.width, MAX_POINTS[1] / self.height)

    @property
    def points(self) -> tuple[int, int]:
        """The cloud's columns and rows."""
        zoom = self.metres_per_pixel / PITCH
        return max(round(self.width * zoom), 1), max(round(self.height * zoom), 1)

    def to_metres(self, x: Array, y: Array) -> tuple[Array, Array]:
        scale = self.metres_per_pixel
        return (x - self.width / 2) * scale, (self.height / 2 - y) * scale

    def to_pixels(self, x: float, y: float) -> Point:
        scale = self.metres_per_pixel
        return self.width / 2 + x / scale, self.height / 2 - y / scale

    def box(self, corner: Point, opposite: Point) -> Box:
        """The part of the image between two corners, in pixels. They may lie off the image."""
        return Box.between(corner, opposite).intersection(Box(0, 0, self.width, self.height))

    def cloud(self, image: Array) -> Array:
        """(rows, columns, 4) float32 x, y, z and packed colour, from BGR at the size `points`."""
        rows, columns = image.shape[:2]
        cloud = np.zeros((rows, columns, 4), np.float32)
        cloud[..., 0], cloud[..., 1] = self.to_metres(
            (np.arange(columns) + 0.5) * self.width / columns,
            (np.arange(rows)[:, None] + 0.5) * self.height / rows,
        )
        cloud.view(np.uint8)[..., 12:15] = image
        return cloud


class Drag:
    """RViz tells where the mouse went down, and after that only how far the marker has moved."""

    def __init__(self, mouse: Point, marker: Point) -> None:
        self._mouse = mouse
        self._marker = marker

    def corners(self, marker: Point) -> tuple[Point, Point]:
        x, y = self._mouse
        from_x, from_y = self._marker
        return (x, y), (x + marker[0] - from_x, y + marker[1] - from_y)


class Clicks:
    """Pairs clicks into corners."""

    def __init__(self) -> None:
        self._first: tuple[Point, float] | None = None

    def add(self, point: Point, now: float) -> tuple[Point, Point] | None:
        first = self._first
        self._first = None
        if first is not None and now - first[1] < CLICK_SECONDS:
            return first[0], point
        self._first = point, now
        return None
