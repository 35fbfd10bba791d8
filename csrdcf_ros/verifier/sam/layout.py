"""The sizes of the graphs, and the order of their tokens."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from csrdcf_ros.kernels.interface import Array

WIDTH = 256  # channels
MEMORY_WIDTH = 64
WINDOWS = [8, 4, 14, 7]  # cells along the side of a window, in each stage of the backbone


class Layout(NamedTuple):
    """For crops of one size. At a multiple of 224 pixels, the windows need no padding."""

    side: int  # pixels

    @property
    def grid(self) -> int:
        """Cells along the side of the features and of a memory."""
        return self.side // 16

    @property
    def mask_side(self) -> int:
        return self.side // 4

    def token_order(self, cells: int) -> Array:
        """Give the raster index of each token of a map with so many cells along its side.

        The tokens of each window follow each other, and so do those that are pooled into one.
        Windows, pooling and upsampling are then reshapes, which move no data.
        """
        window = WINDOWS[-1]
        coarsest = self.grid // 2
        halvings = (cells // coarsest).bit_length() - 1
        digits = [coarsest // window, window] + [2] * halvings
        axes = [axis for digit in range(len(digits)) for axis in (digit, len(digits) + digit)]
        return np.arange(cells * cells).reshape(digits * 2).transpose(axes).ravel()

    def token_cells(self) -> tuple[Array, Array]:
        """Give the row and the column of each token of the features."""
        return np.divmod(self.token_order(self.grid), self.grid)
