"""Pixels that never count, such as an overlay, a gripper or a fisheye's rim."""

from __future__ import annotations

from typing import Any

import cv2
import numpy as np
from PIL import Image

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.kernels.interface import Array, Kernels, Warp

_MAX_FILE_PIXELS = 1 << 26  # as for a frame
_MAX_COVER = 0.9  # of a first box
_PROBE = 32  # points along each side of a box


class IgnoreMask:
    """Made from a frame-sized array that is non-zero on those pixels. It keeps a copy."""

    def __init__(self, mask: Any) -> None:
        values = np.asarray(mask)
        if values.ndim != 2 or values.dtype.kind not in "biuf":
            raise ValueError(
                f"ignore_mask has shape {values.shape} and type {values.dtype}; "
                "expected numbers of the shape (height, width)"
            )
        self.pixels: Array = (values != 0).view(np.uint8)
        self.size: tuple[int, int] = values.shape[1], values.shape[0]
        self._is_empty = not self.pixels.any()

    def __bool__(self) -> bool:
        return not self._is_empty

    @classmethod
    def load(cls, path: str) -> IgnoreMask:
        """Read an image file. Whatever is neither black nor transparent is ignored."""
        try:
            with Image.open(path) as image:
                if image.width * image.height > _MAX_FILE_PIXELS:
                    raise ValueError(f"it is past the limit of {_MAX_FILE_PIXELS:,} pixels")
                if image.format == "JPEG":
                    raise ValueError("JPEG blurs a mask's edges; save it as PNG")
                pixels = np.asarray(image.convert("RGBA"))
        except (OSError, ValueError, Image.DecompressionBombError) as error:
            raise ValueError(f"ignore_mask {path!r} cannot be read: {error}") from None
        is_opaque = pixels[..., 3] > 0
        is_marked = pixels[..., :3].any(axis=2) & is_opaque
        # A mask that is painted in black on a transparent layer has no other marks.
        return cls(is_marked if is_marked.any() or is_opaque.all() else is_opaque)

    def misfit(self, width: int, height: int) -> str:
        """Say why it does not fit an image of this size; empty if it does."""
        if self.size == (width, height):
            return ""
        return "ignore_mask is {}x{}; expected the image's {}x{}".format(*self.size, width, height)

    def check_start(self, kernels: Kernels, box: Box) -> None:
        """Refuse a box that it covers."""
        if self.cover(kernels, Pose.of(box)) > _MAX_COVER:
            raise ValueError(f"box {box} lies under ignore_mask; its non-zero pixels never count")

    def cover(self, kernels: Kernels, pose: Pose) -> float:
        """Give the share of a pose that is ignored."""
        return float(self._shares(kernels, pose.warp(_PROBE, _PROBE), (_PROBE, _PROBE)).mean())

    def erase(self, kernels: Kernels, warp: Warp, patch: Array) -> None:
        """Fill those points of a patch smoothly from their neighbours."""
        is_ignored = self._shares(kernels, warp, patch.shape[1:]) > 0
        if not is_ignored.any():
            return
        known = (~is_ignored).astype(np.float32)
        filled = _spread(cv2.merge([*(patch * known), known]))
        np.copyto(patch, filled[..., :-1].transpose(2, 0, 1), where=is_ignored)

    def _shares(self, kernels: Kernels, warp: Warp, shape: tuple[int, int]) -> Array:
        """Give how much of each point of a patch comes from ignored pixels, from 0 to 1."""
        shares = np.empty((1, *shape), np.float32)
        kernels.sample(self.pixels, warp, 1.0, 0.0, shares)
        return shares[0]


def as_ignore_mask(mask: Any) -> IgnoreMask | None:
    return mask if mask is None or isinstance(mask, IgnoreMask) else IgnoreMask(mask)


def _spread(weighted: Array) -> Array:
    """Fill the holes of an image from ever coarser copies. Its last channel is its weight."""
    height, width, _ = weighted.shape
    weights = weighted[..., -1:]
    if weights.min() > 1e-3 or min(height, width) <= 2:
        return weighted / np.maximum(weights, 1e-3)
    coarse = cv2.pyrUp(_spread(cv2.pyrDown(weighted)), dstsize=(width, height))
    return weighted + (1 - weights) * coarse
