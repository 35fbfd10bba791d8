"""Where things are after the camera has changed its zoom, its orientation or its resolution."""

from __future__ import annotations

import cmath
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.kernels.interface import Array

Size = tuple[int, int]


class Remap(NamedTuple):
    """From the old picture to the new. Its steps, in this order, are about the picture's middle."""

    old: Size
    new: Size
    is_mirrored: bool = False  # left and right
    quarters: int = 0  # turns of 90 degrees, clockwise
    x_zoom: float = 1.0
    y_zoom: float = 1.0
    roll: float = 0.0  # radians, clockwise
    step: complex = 0j  # pixels of the new picture, as x + iy

    @classmethod
    def same_height(cls, old: Size, new: Size) -> Remap:
        """The likeliest change of resolution, where the pictures do not tell."""
        zoom = new[1] / old[1]
        return cls(old, new, x_zoom=zoom, y_zoom=zoom)

    @property
    def is_turned(self) -> bool:
        """Whether a learnt model must be mirrored or turned. A pose takes up the other steps."""
        return self.is_mirrored or self.quarters > 0

    def turn_only(self, size: Size) -> Remap:
        """Give the same mirroring and turn for a square patch."""
        return Remap(size, size, self.is_mirrored, self.quarters)

    def point(self, point: complex) -> complex:
        point -= complex(*self.old) / 2
        if self.is_mirrored:
            point = -point.conjugate()
        point *= 1j**self.quarters
        point = complex(point.real * self.x_zoom, point.imag * self.y_zoom)
        return point * cmath.rect(1, self.roll) + complex(*self.new) / 2 + self.step

    def apply(self, pose: Pose) -> Pose:
        centre = self.point(complex(pose.x, pose.y))
        sides = pose.width, pose.height
        width, height = sides[::-1] if self.quarters % 2 else sides
        angle = -pose.angle if self.is_mirrored else pose.angle
        return Pose(
            x=centre.real,
            y=centre.imag,
            width=width * self.x_zoom,
            height=height * self.y_zoom,
            angle=angle + self.roll,
        )

    def matrix(self) -> Array:
        """Give it as a (3, 3) matrix, for points as columns of x, y and 1."""
        origin = self.point(0j)
        columns = [self.point(1 + 0j) - origin, self.point(1j) - origin, origin]
        return np.array([np.real(columns), np.imag(columns), [0, 0, 1]])

    def turn(self, patch: Array) -> Array:
        """Give a (channels, height, width) patch mirrored and turned as the picture is."""
        if self.is_mirrored:
            patch = patch[..., ::-1]
        return np.rot90(patch, -self.quarters, axes=(1, 2))
