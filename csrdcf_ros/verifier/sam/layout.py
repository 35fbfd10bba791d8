"""The sizes of the graphs, and the order of their tokens."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.verification import CROP_SIDE, MASK_SIDE
from csrdcf_ros.kernels.interface import Array

SIZE = CROP_SIDE  # at a multiple of 224 pixels, the backbone's windows need no padding
GRID = SIZE // 16  # cells along the side of the features and of a memory
MASK = MASK_SIDE
WIDTH = 256  # channels
MEMORY_WIDTH = 64
WINDOWS = [8, 4, 14, 7]  # cells along the side of a window, in each stage of the backbone


def token_order(side: int) -> Array:
    """The raster index of each token of a square map.

    The tokens of each window follow each other, and so do those that are pooled into one. Windows,
    pooling and upsampling are then reshapes, which move no data.
    """
    window = WINDOWS[-1]
    coarsest = GRID // 2
    halvings = (side // coarsest).bit_length() - 1
    digits = [coarsest // window, window] + [2] * halvings
    axes = [axis for digit in range(len(digits)) for axis in (digit, len(digits) + digit)]
    return np.arange(side * side).reshape(digits * 2).transpose(axes).ravel()


def token_cells() -> tuple[Array, Array]:
    """The row and the column of each token of the features."""
    return np.divmod(token_order(GRID), GRID)
