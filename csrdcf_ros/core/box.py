"""Boxes and poses. Pixel (column, row) covers the square from there to (column + 1, row + 1)."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.kernels.interface import Warp


class Box(NamedTuple):
    """An upright box in pixels, with the origin at the image's top left."""

    x: float
    y: float
    width: float
    height: float

    @classmethod
    def around(cls, x: float, y: float, width: float, height: float) -> Box:
        """The box with this centre and size."""
        return cls(x - width / 2, y - height / 2, width, height)

    @classmethod
    def between(cls, corner: tuple[float, float], opposite: tuple[float, float]) -> Box:
        """The box with two opposite corners, in any order."""
        x0, y0 = corner
        x1, y1 = opposite
        return cls(min(x0, x1), min(y0, y1), abs(x1 - x0), abs(y1 - y0))

    @property
    def centre(self) -> tuple[float, float]:
        """Its x and y."""
        return self.x + self.width / 2, self.y + self.height / 2

    @property
    def area(self) -> float:
        """In square pixels."""
        return self.width * self.height

    def intersection(self, other: Box) -> Box:
        """The part that both boxes cover; it has no area if they are apart."""
        left = max(self.x, other.x)
        top = max(self.y, other.y)
        right = min(self.x + self.width, other.x + other.width)
        bottom = min(self.y + self.height, other.y + other.height)
        return Box(left, top, max(right - left, 0.0), max(bottom - top, 0.0))

    def overlap(self, other: Box) -> float:
        """Intersection over union."""
        if other.x >= self.x + self.width or self.x >= other.x + other.width:
            return 0.0
        shared = self.intersection(other).area
        return min(shared / (self.area + other.area - shared), 1.0) if shared > 0 else 0.0

    def scaled(self, x_factor: float, y_factor: float) -> Box:
        """The same box in a resized image."""
        return Box(
            self.x * x_factor, self.y * y_factor, self.width * x_factor, self.height * y_factor
        )

    def __str__(self) -> str:
        return "({:g}, {:g}, {:g}, {:g})".format(*self)


class Pose(NamedTuple):
    """A box by its centre, which is how the tracker moves, resizes and turns it."""

    x: float
    y: float
    width: float
    height: float
    angle: float = 0.0  # radians, clockwise on the screen

    @classmethod
    def of(cls, box: Box) -> Pose:
        return cls(*box.centre, box.width, box.height)

    @property
    def box(self) -> Box:
        """The upright box of the same size."""
        return Box.around(self.x, self.y, self.width, self.height)

    @property
    def size(self) -> float:
        """The side of a square with the same area."""
        return math.sqrt(self.width * self.height)

    def at(self, x: float, y: float) -> Pose:
        return Pose(x, y, self.width, self.height, self.angle)

    def moved(self, right: float, down: float) -> Pose:
        """Go along the pose's own axes."""
        x, y, width, height, angle = self
        cos = math.cos(angle)
        sin = math.sin(angle)
        return Pose(
            x + cos * right - sin * down, y + sin * right + cos * down, width, height, angle
        )

    def offset_of(self, other: Pose) -> tuple[float, float]:
        """How far right and down another centre is, along this pose's axes; see `moved`."""
        cos = math.cos(self.angle)
        sin = math.sin(self.angle)
        x = other.x - self.x
        y = other.y - self.y
        return cos * x + sin * y, cos * y - sin * x

    def turned(self, angle: float) -> Pose:
        return Pose(self.x, self.y, self.width, self.height, self.angle + angle)

    def scaled(self, width_factor: float, height_factor: float) -> Pose:
        """Another size around the same centre."""
        x, y, width, height, angle = self
        return Pose(x, y, width * width_factor, height * height_factor, angle)

    def toward(self, other: Pose, share: float) -> Pose:
        """Go a share of the way to another pose, in position and size."""
        return Pose(
            x=self.x + share * (other.x - self.x),
            y=self.y + share * (other.y - self.y),
            width=self.width * (other.width / self.width) ** share,
            height=self.height * (other.height / self.height) ** share,
            angle=other.angle,
        )

    def carried(self, before: Pose, after: Pose) -> Pose:
        """Give the pose moved, resized and turned with another one."""
        across = after.width / before.width
        down = after.height / before.height
        right, below = before.offset_of(self)
        centre = after.moved(right * across, below * down)
        angle = self.angle + after.angle - before.angle
        return Pose(centre.x, centre.y, self.width * across, self.height * down, angle)

    def distance(self, other: Pose) -> float:
        """The distance between the centres, in units of this pose's size."""
        return math.hypot(other.x - self.x, other.y - self.y) / self.size

    def warp(self, columns: int, rows: int) -> Warp:
        """The warp that resamples the pose's area to a patch."""
        x, y, width, height, angle = self
        across = width / columns
        down = height / rows
        cos = math.cos(angle)
        sin = math.sin(angle)
        left = (across - width) / 2
        top = (down - height) / 2
        first_x = x + cos * left - sin * top - 0.5
        first_y = y + sin * left + cos * top - 0.5
        return first_x, cos * across, first_y, cos * down, -sin * down, sin * across
