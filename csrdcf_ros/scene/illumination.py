"""Undoes sudden changes of exposure and white balance, which move all of the picture alike."""

from __future__ import annotations

import math

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import BLOCK, Array
from csrdcf_ros.scene.camera_motion import Similarity
from csrdcf_ros.scene.parameters import SCENE
from csrdcf_ros.scene.thumbnail import Thumbnail

_LUMA = np.array([0.114, 0.587, 0.299], np.float32)


def _carried(old: Thumbnail, shift: Similarity) -> Array:
    """Give the old blocks where they are now, and NaN where the view is new."""
    across, down = old.step
    first = old.origin + complex(across, down) * (BLOCK - 1) / 2
    cos = shift.factor.real
    sin = shift.factor.imag
    step = ((shift.factor - 1) * first + shift.offset) / BLOCK
    matrix = np.array(
        [
            [cos, -sin * down / across, step.real / across],
            [sin * across / down, cos, step.imag / down],
        ]
    )
    border = (math.nan,) * 3
    return cv2.warpAffine(old.blocks, matrix, old.blocks.shape[1::-1], borderValue=border)


def _has_steady_mean(old: Thumbnail, new: Thumbnail) -> bool:
    for before, after in zip(old.mean, new.mean, strict=True):
        if abs(after - before) >= 0.8 * SCENE.sudden_gain * before:
            return False
    return True


def light_change(old: Thumbnail, new: Thumbnail, shift: Similarity) -> Array | None:
    """Give the log gains of blue, green and red, if most of the picture agrees on them."""
    if _has_steady_mean(old, new):
        return None
    pairs = np.hstack([_carried(old, shift).reshape(-1, 3), new.blocks.reshape(-1, 3)])
    pairs = pairs[((pairs > SCENE.dark) & (pairs < SCENE.bright)).all(axis=1)]
    if len(pairs) < SCENE.min_blocks:
        return None
    ratios = np.log(pairs[:, 3:] / pairs[:, :3])
    if old.is_grey != new.is_grey:  # a scene's own hue would pass for a white balance
        ratios[:] = np.log(pairs[:, 3:].dot(_LUMA) / pairs[:, :3].dot(_LUMA))[:, None]
    low, change, high = np.sort(ratios, axis=0)[np.arange(1, 4) * len(ratios) // 4]
    least = max(SCENE.sudden_gain, SCENE.gain_agreement * (high - low).max())
    return change if abs(change).max() > least else None


class Illumination:
    """The correction. It fades, so that its errors cannot add up, and the model follows."""

    def __init__(self) -> None:
        self._logarithms: Array | None = None

    @property
    def tint(self) -> Array | None:
        """The (3, 1, 1) gains of the last frame."""
        return None if self._logarithms is None else np.exp(self._logarithms)[:, None, None]

    def follow(self, change: Array | None, periods: float) -> Array | None:
        """Give the (3, 1, 1) gains for this frame's blue, green and red; None leaves them alone."""
        if change is None and self._logarithms is None:
            return None
        logarithms = np.zeros(3, np.float32)
        if self._logarithms is not None:
            logarithms += self._logarithms * SCENE.gain_kept**periods
        if change is not None:
            logarithms -= change
        limit = math.log(SCENE.max_gain)
        logarithms = logarithms.clip(-limit, limit)
        self._logarithms = logarithms if abs(logarithms).max() > SCENE.sudden_gain / 2 else None
        return np.exp(logarithms)[:, None, None]
