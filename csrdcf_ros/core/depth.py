"""A depth image that is aligned with a frame, read only where it is asked for."""

from __future__ import annotations

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import check_size
from csrdcf_ros.kernels.interface import Array

_NEAREST = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
_SHAPE_SLACK = 0.03  # 848x480 passes for 1280x720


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
        (rows, columns), (width, height) = pixels.shape, frame_size
        if abs(rows - columns * height / width) > 1 + _SHAPE_SLACK * rows:
            raise ValueError(
                f"the depth is {columns}x{rows} and the image {width}x{height}; "
                "expected depth that is aligned with the image, and so of the same shape"
            )
        check_size(columns, rows)
        kind = np.uint16 if pixels.dtype.kind == "u" else np.float32
        if pixels.dtype != np.float64:
            with np.errstate(over="ignore"):
                pixels = pixels.astype(kind, copy=False)
        pixels = np.ascontiguousarray(pixels)
        self._pixels, self._zoom = pixels, (columns / width, rows / height)
        self._unit = np.float32(0.001 if pixels.dtype.kind == "u" else 1)
        self._most = 65.5345 if pixels.dtype.kind == "u" else np.inf  # 65535 also means unknown

    def over(self, area: Pose, side: int) -> Array:
        """Metres on a square grid over an area; NaN where unknown, or outside.

        Each is one pixel's, since mixing neighbours would invent depths at edges.
        """
        x, x_step, y, y_step, x_skew, y_skew = area.warp(side, side)
        across, down = self._zoom
        matrix = np.array(
            [
                [x_step * across, x_skew * across, (x + 0.5) * across - 0.5],
                [y_skew * down, y_step * down, (y + 0.5) * down - 0.5],
            ]
        )
        metres = cv2.warpAffine(self._pixels, matrix, (side, side), flags=_NEAREST) * self._unit
        return np.where((metres > 0) & (metres < self._most), metres, np.nan)
