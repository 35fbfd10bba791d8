"""How the picture moved between two frames, by the optical flow that most of it agrees on."""

from __future__ import annotations

import cmath
import functools
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.thumbnail import COLUMNS, ROWS, Thumbnail

_MATCHES = np.array(
    [
        (x, y, 0, 0, 0)
        for y in np.linspace(8, ROWS - 9, 4).round() + 0.25
        for x in np.linspace(10, COLUMNS - 11, 6).round() + 0.25
    ],
    np.float32,
)
_MIN_TEXTURE = 1e-5
_TOLERANCE = 0.6  # pixels of the thumbnail
_MIN_POINTS, _MAJORITY = 6, 0.5
_SMALL_STEP, _CLEAR_PEAK = 2.0, 0.35
_MIN_LEAP = 0.01  # the difference between two pictures that a leap makes
_BOLD = 0.03  # detail is cut to this contrast, or one bold target would outweigh the background
_MAX_CHANGE = 0.35  # of size and angle together, in one frame
_TAPER = cv2.createHanningWindow((COLUMNS // 2, ROWS // 2), cv2.CV_32F) ** 0.5


class Similarity(NamedTuple):
    """A point x + iy of the last frame's background is now at `factor * point + offset`."""

    factor: complex = 1
    offset: complex = 0

    def warp_pose(self, pose: Pose) -> Pose:
        """Where a thing that stands still is now."""
        if self.factor == 1 and not self.offset:
            return pose
        centre = self.factor * complex(pose.x, pose.y) + self.offset
        zoom, angle = cmath.polar(self.factor)
        return Pose(
            centre.real, centre.imag, pose.width * zoom, pose.height * zoom, pose.angle + angle
        )

    def then(self, later: Similarity) -> Similarity:
        return Similarity(later.factor * self.factor, later.factor * self.offset + later.offset)


STILL = Similarity()


@functools.lru_cache(maxsize=4)
def _matches(across: float, down: float) -> Array:
    return _MATCHES * np.array([across, down, 0, 0, 0], np.float32)


def _fit(old: Thumbnail, new: Thumbnail, guess: complex) -> tuple[int, int, Similarity]:
    """Follow a grid of points. Give how many agree, how many could, and on what."""
    kernels, (across, down) = new.kernels, new.step
    matches = _matches(across, down).copy()
    if guess:
        matches[:, 2:4] = guess.real, guess.imag
    kernels.flow(old.coarse, new.coarse, 2 * across, 2 * down, matches)
    kernels.flow(old.fine, new.fine, across, down, matches)
    tolerance = _TOLERANCE * max(across, down)
    agree, could, cos, sin, x, y = kernels.consensus(matches, _MIN_TEXTURE, tolerance)
    factor = complex(cos, sin)
    shift = Similarity(factor, complex(x, y) + (1 - factor) * new.origin)
    return int(agree) * (abs(factor - 1) < _MAX_CHANGE), int(could), shift


def _leap(old: Thumbnail, new: Thumbnail) -> tuple[complex, float]:
    """A translation too large for the flow to follow, by phase correlation, and its peak."""
    details = (each.coarse[0] - cv2.blur(each.coarse[0], (7, 7)) for each in (old, new))
    (x, y), peak = cv2.phaseCorrelate(*(each.clip(-_BOLD, _BOLD) for each in details), _TAPER)
    return complex(2 * x * new.step[0], 2 * y * new.step[1]), peak


def camera_motion(old: Thumbnail, new: Thumbnail, difference: float) -> Similarity | None:
    """None if the pictures have too little in common: a cut, a cover, or no texture."""
    agree, could, shift = _fit(old, new, 0)
    if agree >= max(_MAJORITY * could, _MIN_POINTS):
        return shift
    if difference < _MIN_LEAP:
        return shift if agree >= _MIN_POINTS else None
    step, peak = _leap(old, new)
    if abs(step) > _SMALL_STEP * min(new.step) and (again := _fit(old, new, step))[0] > agree:
        agree, _, shift = again
    if agree >= _MIN_POINTS:
        return shift
    # Stripes, such as waves or a horizon, mislead each point and still fix the whole.
    return Similarity(1, step) if peak > _CLEAR_PEAK else None
