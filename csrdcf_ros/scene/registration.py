"""Finds whether a picture is an earlier one in another geometry, whatever its intensities.

It compares the directions of the edges, without their signs. Those outlast a change of polarity,
palette or contrast.
"""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.camera_motion import Similarity
from csrdcf_ros.scene.parameters import SCENE
from csrdcf_ros.scene.remap import Remap, Size
from csrdcf_ros.scene.thumbnail import COLUMNS, Thumbnail

_ZOOM_STEP = 1.08
_ZOOM_STEPS = 18  # each way, which is up to four times
_ROLL_STEP = math.radians(7.5)
_ROLL_STEPS = 6  # the same, up to 45 degrees
_OVERHANG = 0.3  # of the narrower view's sides, by which it may lie outside the wider one


class Match(NamedTuple):
    remap: Remap
    score: float  # the correlation of the edges, less what chance gives on so few pixels


def _edges(pixels: Array) -> Array:
    """Give each pixel's edge as a vector of twice its angle, whose length levels off at 1."""
    smooth = cv2.GaussianBlur(pixels, (5, 5), 0.9)
    across = cv2.Sobel(smooth, -1, 1, 0)
    down = cv2.Sobel(smooth, -1, 0, 1)
    channels = np.ones((1, 3), np.float32)
    x = cv2.transform(across * across - down * down, channels)
    y = cv2.transform(2 * across * down, channels)
    strength = cv2.magnitude(x, y)
    scale = 1 / (strength + SCENE.weak_edge * strength.mean() + 1e-3)
    return cv2.merge([x * scale, y * scale])


class _Picture:
    """A thumbnail in square pixels, as the wider of two views."""

    def __init__(self, thumbnail: Thumbnail) -> None:
        self.thumbnail = thumbnail
        self.pixels = thumbnail.pixels()
        self.zoom = COLUMNS / max(thumbnail.size)  # from the frame's pixels to these
        scale = np.diag([self.zoom, self.zoom, 1])
        size = [max(round(side * self.zoom), 1) for side in thumbnail.size]
        self.edges = _edges(resample(self.pixels, scale @ thumbnail.matrix(), size))


def resample(pixels: Array, matrix: Array, size: Size | list[int]) -> Array:
    """Give pixels of this size. `matrix` leads to them from the given ones, by their corners."""
    shrink = 1 / math.sqrt(abs(np.linalg.det(matrix)))
    if shrink > 1.2:
        pixels = cv2.GaussianBlur(pixels, (0, 0), 0.4 * shrink)
    by_centres = matrix[:2].copy()
    by_centres[:, 2] += by_centres[:, :2].sum(axis=1) / 2 - 0.5
    return cv2.warpAffine(pixels, by_centres, tuple(size), borderMode=cv2.BORDER_REPLICATE)


def _find_within(
    wide: _Picture, narrow: _Picture, matrix: Array, roll: float
) -> tuple[complex, float]:
    """Give the step that the narrow view needs after `matrix`, in the wide frame, and its score."""
    matrix = np.diag([wide.zoom, wide.zoom, 1]) @ matrix
    width, height = narrow.thumbnail.size
    corners = matrix[:2] @ [[0, width, 0, width], [0, 0, height, height], [1, 1, 1, 1]]
    size = np.ptp(corners, axis=1) / (abs(math.cos(roll)) + abs(math.sin(roll))) ** 2  # inside it
    size = np.minimum(size, np.array(wide.edges.shape[1::-1]) * (1 + _OVERHANG)).astype(int)
    if size.min() < SCENE.min_match_side:
        return 0j, -1.0
    near = corners.mean(axis=1) - size / 2
    matrix[:2, 2] -= near
    template = _edges(resample(narrow.pixels, matrix @ narrow.thumbnail.matrix(), size.tolist()))
    right, below = np.rint(_OVERHANG * size).astype(int).tolist()
    padded = cv2.copyMakeBorder(wide.edges, below, below, right, right, cv2.BORDER_CONSTANT)
    if min(template.std(), padded.std()) < 1e-3:
        return 0j, -1.0
    scores = cv2.matchTemplate(padded, template, cv2.TM_CCOEFF_NORMED)
    _, best, _, (x, y) = cv2.minMaxLoc(scores)
    x += _peak_offset(scores[y], x)
    y += _peak_offset(scores[:, round(x)], y)
    step = complex(x - right - near[0], y - below - near[1]) / wide.zoom
    return step, best - SCENE.chance_match / math.sqrt(size.prod())


def _peak_offset(values: Array, index: int) -> float:
    """Give how far the top of a parabola through a peak lies from it."""
    if not 0 < index < len(values) - 1:
        return 0.0
    before, peak, after = values[index - 1 : index + 2].tolist()
    offset = (before - after) / min(2 * (before + after - 2 * peak), -1e-9)
    return min(max(offset, -0.49), 0.49)


def _matched(old: _Picture, new: _Picture, guess: Remap) -> Match:
    """Give the guess with its best step. The narrower view is sought in the wider one."""
    guess = guess._replace(step=0j)
    matrix = guess.matrix()
    if guess.x_zoom * guess.y_zoom * math.prod(guess.old) <= math.prod(guess.new):
        step, score = _find_within(new, old, matrix, guess.roll)
    else:
        back, score = _find_within(old, new, np.linalg.inv(matrix), guess.roll)
        step = guess.point(0j) - guess.point(back)
    return Match(guess._replace(step=step), score)


def _modes(old: Size, new: Size) -> Iterator[Remap]:
    """Give what a camera's menu offers: each orientation, filling the height or the width.

    A new resolution may also be stretched, or cut from the sensor at the same scale.
    """
    for is_mirrored, quarters in itertools.product((False, True), range(4)):
        width, height = old[::-1] if quarters % 2 else old
        wider = new[0] / width
        taller = new[1] / height
        zooms = {(taller, taller), (wider, wider), (wider, taller), (1.0, 1.0)}
        for x_zoom, y_zoom in sorted(zooms):
            yield Remap(old, new, is_mirrored, quarters, x_zoom, y_zoom)


def _zoomed(remap: Remap, steps: float) -> Remap:
    factor = _ZOOM_STEP**steps
    return remap._replace(x_zoom=remap.x_zoom * factor, y_zoom=remap.y_zoom * factor)


def _rolled(remap: Remap, steps: float) -> Remap:
    return remap._replace(roll=remap.roll + steps * _ROLL_STEP)


def _searched(old: _Picture, new: _Picture) -> Match:
    """Give the best mode, zoom or roll. One event changes only one of them."""

    def best_of(guesses: list[Remap]) -> Match:
        return max((_matched(old, new, each) for each in guesses), key=lambda each: each.score)

    sizes = old.thumbnail.size, new.thumbnail.size
    plain = Remap.same_height(*sizes)
    zooms = [_zoomed(plain, n) for n in range(-_ZOOM_STEPS, _ZOOM_STEPS + 1) if n]
    rolls = [_rolled(plain, n) for n in range(-_ROLL_STEPS, _ROLL_STEPS + 1) if n]
    found = best_of(zooms + rolls)
    vary = _rolled if found.remap.roll else _zoomed
    found = best_of([vary(found.remap, n / 4) for n in range(-2, 3)])
    mode = best_of(list(_modes(*sizes)))
    return found if found.score > mode.score + SCENE.mode_margin else mode


def register(old: Thumbnail, new: Thumbnail, shift: Similarity | None) -> tuple[Remap | None, bool]:
    """Give how the old picture lies in the new one, or None if it does not.

    Args:
        shift: what the optical flow has found, if anything.

    Returns:
        Also whether that is a plain motion of the camera, as the flow has it or would have it.
    """
    before = _Picture(old)
    after = _Picture(new)
    plain = Match(Remap.same_height(old.size, new.size), -1.0)
    if old.size == new.size:
        zoom, roll = cmath.polar(shift.factor if shift else 1)
        guess = Remap(old.size, new.size, x_zoom=zoom, y_zoom=zoom, roll=roll)
        plain = _matched(before, after, guess)
    if plain.score < SCENE.clear_match:
        found = _searched(before, after)
        if found.score > max(SCENE.min_match, plain.score + SCENE.plain_margin):
            return found.remap, False
    return plain.remap if plain.score > SCENE.min_match else None, True
