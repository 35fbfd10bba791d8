"""Undoes sudden changes of exposure and white balance, which move all of the picture alike."""

from __future__ import annotations

import math

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import BLOCK, Array
from csrdcf_ros.scene.camera_motion import Similarity
from csrdcf_ros.scene.thumbnail import Thumbnail

_SUDDEN = 0.03  # a logarithm of gain in one frame; the model learns what is slower
_DARK, _BRIGHT = 3.0, 225.0  # beyond these a block is mostly noise, or partly clipped
_MIN_BLOCKS = 16
_AGREEMENT = 2.0  # the least change, in spreads between the quartiles of the blocks' changes
_MAX_LOG_GAIN = math.log(10)
_KEPT = 0.997
_LUMA = np.array([0.114, 0.587, 0.299], np.float32)


def _carried(old: Thumbnail, shift: Similarity) -> Array:
    """The old blocks where they are now, and NaN where the view is new."""
    across, down = old.step
    first = old.origin + complex(across, down) * (BLOCK - 1) / 2
    cos, sin = shift.factor.real, shift.factor.imag
    step = ((shift.factor - 1) * first + shift.offset) / BLOCK
    matrix = np.array(
        [
            [cos, -sin * down / across, step.real / across],
            [sin * across / down, cos, step.imag / down],
        ]
    )
    border = (math.nan,) * 3
    return cv2.warpAffine(old.blocks, matrix, old.blocks.shape[1::-1], borderValue=border)


def light_change(old: Thumbnail, new: Thumbnail, shift: Similarity) -> Array | None:
    """The logarithms of the gains of blue, green and red, if most of the picture agrees on them."""
    means = zip(old.mean, new.mean, strict=True)
    if all(abs(after - before) < 0.8 * _SUDDEN * before for before, after in means):
        return None
    pairs = np.hstack([_carried(old, shift).reshape(-1, 3), new.blocks.reshape(-1, 3)])
    pairs = pairs[((pairs > _DARK) & (pairs < _BRIGHT)).all(axis=1)]
    if len(pairs) < _MIN_BLOCKS:
        return None
    ratios = np.log(pairs[:, 3:] / pairs[:, :3])
    if old.is_grey != new.is_grey:  # a scene's own hue would pass for a white balance
        ratios[:] = np.log(pairs[:, 3:].dot(_LUMA) / pairs[:, :3].dot(_LUMA))[:, None]
    low, change, high = np.sort(ratios, axis=0)[np.arange(1, 4) * len(ratios) // 4]
    size = abs(change).max()
    return change if size > max(_SUDDEN, _AGREEMENT * (high - low).max()) else None


class Illumination:
    """The correction. It fades, so that its errors cannot add up, and the model follows."""

    def __init__(self) -> None:
        self._logarithms: Array | None = None

    def follow(self, change: Array | None, periods: float) -> Array | None:
        """Give the (3, 1, 1) gains for this frame's blue, green and red; None leaves them alone."""
        if change is None and self._logarithms is None:
            return None
        kept = 0.0 if self._logarithms is None else self._logarithms * _KEPT**periods
        logarithms = np.clip(
            kept if change is None else kept - change, -_MAX_LOG_GAIN, _MAX_LOG_GAIN
        )
        self._logarithms = logarithms if abs(logarithms).max() > _SUDDEN / 2 else None
        return np.exp(logarithms, dtype=np.float32)[:, None, None]
