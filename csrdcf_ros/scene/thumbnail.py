"""The whole frame in a few thousand pixels. It costs the same whatever the frame's size."""

from __future__ import annotations

import math

import cv2
import numpy as np

from csrdcf_ros.core.frame import View
from csrdcf_ros.kernels.interface import BLOCK, Array
from csrdcf_ros.scene.parameters import SCENE

COLUMNS = 96
ROWS = 72
_BLOCKS = ROWS // BLOCK, COLUMNS // BLOCK, 3


class Thumbnail:
    """Its pixel (0, 0) has its centre at `origin` in the frame, and the next ones a `step` on.

    Args:
        patch: (3, ROWS, COLUMNS) room to work in, which is not kept.

    Attributes:
        fine: grey of a fixed mean brightness, so that a change of exposure is no motion.
        coarse: the same at half the size.
        blocks: (rows, columns, 3) mean colours.
        is_grey: whether they show no colour.
    """

    def __init__(self, view: View, patch: Array) -> None:
        width = view.frame.width
        height = view.frame.height
        across = width / COLUMNS
        # Whole rows need no mixing, and so half the reads.
        down = height // ROWS if height >= 4 * ROWS else height / ROWS
        left = (across - 1) / 2
        top = (height - down * (ROWS - 1)) // 2
        self.size = width, height
        self.origin = complex(left + 0.5, top + 0.5)
        self.step = across, down
        self.kernels = view.kernels
        warp = left, across, top, down, 0.0, 0.0
        view.sample(warp, patch)
        self._bytes = np.empty((3, ROWS, COLUMNS), np.uint8)
        self.fine: Array = np.empty((1, ROWS, COLUMNS), np.float32)
        self.coarse: Array = np.empty((1, ROWS // 2, COLUMNS // 2), np.float32)
        self.blocks: Array = np.empty(_BLOCKS, np.float32)
        self._pattern = np.empty((1, self.blocks.size), np.float32)
        blue, green, red, spread, self._deviation = view.kernels.shrink(
            patch, self.fine, self.coarse, self.blocks, self._pattern, self._bytes
        )
        self.mean = blue, green, red
        self.is_grey = spread < SCENE.grey_spread

    def difference(self, other: Thumbnail) -> float:
        """Give one less the correlation of the blocks: 0 if they are alike, 1 if unrelated."""
        return 1 - self.kernels.best_product(self._pattern, 1, other._pattern)

    def distance(self, other: Thumbnail, difference: float) -> float:
        """Give the root mean square of the levels by which the blocks differ.

        It follows from their means, their deviations and their `difference`.
        """
        square = math.dist(self.mean, other.mean) ** 2 / 3
        square += (self._deviation - other._deviation) ** 2
        square += 2 * self._deviation * other._deviation * max(difference, 0.0)
        return math.sqrt(square)

    def pixels(self) -> Array:
        """Give it as a (ROWS, COLUMNS, 3) image of blue, green and red."""
        return cv2.merge(list(self._bytes)).astype(np.float32)

    def matrix(self) -> Array:
        """Give the (3, 3) matrix from its pixels to the frame's, by their corners."""
        across, down = self.step
        corner = self.origin - complex(across, down) / 2
        return np.array([[across, 0, corner.real], [0, down, corner.imag], [0, 0, 1]])
