"""Measures how the picture moves with the head: the field of view, and the error of the stamps.

While a target's speed is steady, its offset in the image mirrors each change of the head's speed.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from csrdcf_ros.kernels.interface import Array

HeadPath = Callable[[Array], Array]  # from stamps of any shape, to the pan and the tilt at each

_SHIFTS = np.linspace(-0.4, 0.4, 17)  # seconds
_MIN_MOVE = math.radians(0.1)  # root mean square of the head's departure from a steady turn
_MIN_CORRELATION = 0.9  # of that departure with the offset's, for a measurement to count
_SHIFT_GAIN = 3.0  # times better that a shift must explain the offsets than the last one does


class CameraFit(NamedTuple):
    """The target's direction is the head's angle at `stamp + shift`, plus `scale * offset`."""

    scale: float = 1.0  # the true field of view over the assumed one
    shift: float = 0.0  # seconds


def measure(stamps: Array, offsets: Array, head_path: HeadPath, shift: float) -> CameraFit | None:
    """The fit that explains (images, 2) offsets, or None if the head's moves do not.

    The last `shift` stays unless another is clearly better.
    """
    heads = head_path(stamps + _SHIFTS[:, None])
    weights = np.array([math.cos(heads[0, -1, 1]), 1.0])  # from joint angles to the image's
    moves = without_trend(stamps, heads * weights)
    seen = without_trend(stamps, offsets * weights)
    moved = (moves**2).sum(axis=(1, 2))
    mirrored = -(moves * seen).sum(axis=(1, 2))
    correlations = mirrored / np.sqrt(moved * (seen**2).sum() + 1e-30)
    unexplained = 1 - correlations.clip(0) ** 2
    best = int(unexplained.argmin())
    last = int(abs(_SHIFTS - shift).argmin())
    if unexplained[last] < _SHIFT_GAIN * unexplained[best]:
        best = last
    if moved[best] < len(stamps) * _MIN_MOVE**2 or correlations[best] < _MIN_CORRELATION:
        return None
    return CameraFit(float(moved[best] / mirrored[best]), round(float(_SHIFTS[best]), 2))


def without_trend(stamps: Array, values: Array) -> Array:
    """(..., images, columns) values, less the straight line that fits each column best."""
    times = (stamps - stamps.mean())[:, None]
    centred = values - values.mean(axis=-2, keepdims=True)
    slopes = (times * centred).sum(axis=-2, keepdims=True) / (times**2).sum()
    return centred - times * slopes
