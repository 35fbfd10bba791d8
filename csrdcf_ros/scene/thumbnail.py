"""The whole frame in a few thousand pixels. It costs the same whatever the frame's size."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.frame import View
from csrdcf_ros.kernels.interface import BLOCK, Array

COLUMNS, ROWS = 96, 72
_GREY_BLOCKS = 1.0  # levels by which the blocks' channels differ, on average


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
        width, height = self.size = view.frame.width, view.frame.height
        # Whole rows need no mixing, and so half the reads.
        across, down = width / COLUMNS, height // ROWS if height >= 4 * ROWS else height / ROWS
        left, top = (across - 1) / 2, (height - down * (ROWS - 1)) // 2
        self.origin, self.step = complex(left + 0.5, top + 0.5), (across, down)
        self.kernels, warp = view.kernels, (left, across, top, down, 0.0, 0.0)
        view.frame.sample(view.kernels, warp, view.gain, view.offset, patch)
        self.fine: Array = np.empty((1, ROWS, COLUMNS), np.float32)
        self.coarse: Array = np.empty((1, ROWS // 2, COLUMNS // 2), np.float32)
        self.blocks: Array = np.empty((ROWS // BLOCK, COLUMNS // BLOCK, 3), np.float32)
        self._pattern = np.empty(self.blocks.size, np.float32)
        *self.mean, spread = view.kernels.shrink(
            patch, self.fine, self.coarse, self.blocks, self._pattern
        )
        self.is_grey = spread < _GREY_BLOCKS

    def difference(self, other: Thumbnail) -> float:
        """One less the correlation of the blocks: 0 if they are alike, 1 if unrelated."""
        return 1 - float(self._pattern.dot(other._pattern))
