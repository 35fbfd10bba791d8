"""A depth image that is aligned with a frame, read only where it is asked for."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import check_size
from csrdcf_ros.kernels.interface import Array, Kernels

_SHAPE_SLACK = 0.03  # 848x480 passes for 1280x720
_ONE_PIXEL = np.ones((1, 1), np.float32)


class Depth:
    """Floats are metres and 16-bit integers are millimetres. A usual array is not copied."""

    def __init__(self, pixels: Array, frame_size: tuple[int, int]) -> None:
        if not isinstance(pixels, np.ndarray):
            raise ValueError(f"the depth is a {type(pixels).__name__}; expected a NumPy array")
        if pixels.ndim == 3 and pixels.shape[2] == 1:
            pixels = pixels[..., 0]
        if pixels.ndim != 2 or not pixels.size:
            raise ValueError(f"the depth has shape {pixels.shape}; expected (height, width)")
        if pixels.dtype.kind != "f" and pixels.dtype.char != "H":
            raise ValueError(
                f"the depth is of {pixels.dtype}; expected floats in metres, or uint16 millimetres"
            )
        rows, columns = pixels.shape
        width, height = frame_size
        if abs(rows - columns * height / width) > 1 + _SHAPE_SLACK * rows:
            raise ValueError(
                f"the depth is {columns}x{rows} and the image {width}x{height}; "
                "expected depth that is aligned with the image, and so of the same shape"
            )
        check_size(columns, rows)
        if pixels.dtype.char not in "Hf" and pixels.dtype != np.float64:
            with np.errstate(over="ignore"):
                pixels = pixels.astype(np.float32)
        self._pixels = pixels
        self._frame_size = frame_size

    def too_near(self, side: int) -> Array:
        """Booleans on a square grid over the image, where REP 117's minus infinity stands."""
        rows, columns = (
            np.linspace(0, n - 1, side).round().astype(int) for n in self._pixels.shape
        )
        return np.isneginf(self._pixels[np.ix_(rows, columns)])

    def over(self, kernels: Kernels, area: Pose, side: int) -> Array:
        """Metres on a square grid over an area; NaN where unknown, or outside."""
        return self._read(kernels, self._pixels, area, side)

    def covers(self, kernels: Kernels, area: Pose, side: int) -> Array:
        """Booleans on the same grid, which are true inside the image."""
        return self._read(kernels, _ONE_PIXEL, area, side) > 0

    def _read(self, kernels: Kernels, pixels: Array, area: Pose, side: int) -> Array:
        x, x_step, y, y_step, x_skew, y_skew = area.warp(side, side)
        across = pixels.shape[1] / self._frame_size[0]
        down = pixels.shape[0] / self._frame_size[1]
        x = (x + 0.5) * across - 0.5
        y = (y + 0.5) * down - 0.5
        warp = x, x_step * across, y, y_step * down, x_skew * across, y_skew * down
        metres = np.empty((side, side), np.float32)
        kernels.depths(pixels, warp, metres)
        return metres
