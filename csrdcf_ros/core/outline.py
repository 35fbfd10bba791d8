"""A mask that covers only a part of the image."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.kernels.interface import Array


def _matrix(area: Pose, columns: int, rows: int) -> Array:
    """From a map's pixels to the image's."""
    x, x_step, y, y_step, x_skew, y_skew = area.warp(columns, rows)
    return np.array([[x_step, x_skew, x], [y_skew, y_step, y], [0, 0, 1]])


class Outline(NamedTuple):
    """A mask of 0 and 255 that lies over an area of the image."""

    pixels: Array
    area: Pose

    def over(self, area: Pose, size: tuple[int, int]) -> Array:
        """The same mask over another area, at so many columns and rows."""
        own = _matrix(self.area, *self.pixels.shape[::-1])
        matrix = np.linalg.solve(own, _matrix(area, *size))[:2]
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(self.pixels, matrix, size, flags=flags)

    def on_image(self, size: tuple[int, int]) -> Array:
        """As booleans over a whole image of this width and height."""
        width, height = size
        return self.over(Pose(width / 2, height / 2, width, height), size) > 127

    def carried(self, before: Pose, after: Pose) -> Outline:
        """Moved, resized and turned with a box."""
        return Outline(self.pixels, self.area.carried(before, after))

    def polygon(self) -> Array:
        """(n, 2) x and y in the image, around the largest part."""
        parts = cv2.findContours(self.pixels, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
        if not len(parts):
            return np.zeros((0, 2))
        points = cv2.approxPolyDP(max(parts, key=cv2.contourArea), 1.0, True)[:, 0]
        matrix = _matrix(self.area, *self.pixels.shape[::-1])[:2]
        return points @ matrix[:, :2].T + matrix[:, 2] + 0.5
