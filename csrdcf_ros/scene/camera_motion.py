"""How the picture moved between two frames, by the optical flow that most of it agrees on."""

from __future__ import annotations

import cmath
import functools
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.parameters import SCENE
from csrdcf_ros.scene.thumbnail import COLUMNS, ROWS, Thumbnail

_MATCHES = np.array(
    [
        (x, y, 0, 0, 0)
        for y in np.linspace(8, ROWS - 9, 4).round() + 0.25
        for x in np.linspace(10, COLUMNS - 11, 6).round() + 0.25
    ],
    np.float32,
)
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


class _Fit(NamedTuple):
    shift: Similarity
    agree: int  # windows
    could: int  # those with texture


def _fit(old: Thumbnail, new: Thumbnail, guess: complex) -> _Fit:
    """Follow a grid of windows from a guess of their step."""
    kernels = new.kernels
    across, down = new.step
    matches = _matches(across, down).copy()
    if guess:
        matches[:, 2:4] = guess.real, guess.imag
    kernels.flow(old.coarse, new.coarse, 2 * across, 2 * down, matches)
    kernels.flow(old.fine, new.fine, across, down, matches)
    tolerance = SCENE.flow_tolerance * max(across, down)
    agree, could, cos, sin, x, y = kernels.consensus(matches, SCENE.min_texture, tolerance)
    factor = complex(cos, sin)
    if abs(factor - 1) >= SCENE.max_change:
        agree = 0
    shift = Similarity(factor, complex(x, y) + (1 - factor) * new.origin)
    return _Fit(shift, int(agree), int(could))


def _detail(thumbnail: Thumbnail) -> Array:
    coarse = thumbnail.coarse[0]
    return (coarse - cv2.blur(coarse, (7, 7))).clip(-SCENE.max_detail, SCENE.max_detail)


def _is_plain(detail: Array) -> bool:
    return bool(np.mean(abs(detail) > SCENE.min_detail) < SCENE.plain_share)


def _leap(details: tuple[Array, Array], new: Thumbnail) -> tuple[complex, float]:
    """Give a translation too large for the flow to follow, by phase correlation, and its peak."""
    (x, y), peak = cv2.phaseCorrelate(*details, _TAPER)
    return complex(2 * x * new.step[0], 2 * y * new.step[1]), peak


def camera_motion(old: Thumbnail, new: Thumbnail, difference: float) -> Similarity | None:
    """Give None if the pictures have too little in common: a cut, a cover, or no texture."""
    fit = _fit(old, new, 0)
    if fit.agree >= max(SCENE.majority * fit.could, SCENE.min_windows):
        return fit.shift
    if difference < SCENE.min_leap_difference:
        return fit.shift if fit.agree >= SCENE.min_windows else None
    details = _detail(old), _detail(new)
    if all(map(_is_plain, details)):  # any leap would be the noise's, or the target's own
        return STILL
    step, peak = _leap(details, new)
    if abs(step) > SCENE.min_leap * min(new.step):
        fit = max(fit, _fit(old, new, step), key=lambda each: each.agree)
    if fit.agree >= SCENE.min_windows:
        return fit.shift
    # Stripes, such as waves or a horizon, mislead each window and still fix the whole.
    return Similarity(1, step) if peak > SCENE.clear_peak else None
