"""Colours from top to bottom of the box, which is what tells one person from the next."""

from __future__ import annotations

import functools
import math
from collections import deque
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.colour_names import colour_cube
from csrdcf_ros.dcf.region import Region, Sample
from csrdcf_ros.kernels.interface import HUES, LEVELS, STRIPES, Array, Kernels, buffer

_BORDERS = (-28, -12, -3.5, 3.5, 12, 28)  # of the hues, along a and along b
_ROW = math.isqrt(HUES)  # one more than there are, for whole vectors
_OWN, _OTHERS = 24, 64  # descriptions kept of the target, and of what was beside it
_PAUSE, _PROBATION = 8, 4  # sure frames between two descriptions, and pauses before one counts
_USUAL_RATE, _FLOOR = 0.01, 0.02
# A change of light moves the box away from the target and its neighbours alike, so it has a limit.
_MAX_BY_LIGHT, _ORDINARY_FALL = 1.5, 3.3
_BESIDE = ((-1, 0), (1, 0), (0, 1), (-1, 0.5), (1, 0.5), (0, -1), (-1, -0.5), (1, -0.5))


@functools.cache
def _bins() -> Array:
    """Each colour's bin in Lab. They are finer near grey, where most clothes and cars are."""
    lab = cv2.cvtColor(colour_cube(), cv2.COLOR_BGR2Lab)[0]
    level = np.minimum(lab[:, 0] * LEVELS / 100, LEVELS - 1).astype(int)
    a, b = np.digitize(lab[:, 1:], _BORDERS).T
    return (level * HUES + a * _ROW + b).astype(np.uint16)


def _blur(count: int, sigma: float) -> Array:
    steps = np.arange(count)
    weights = np.exp(-((steps[:, None] - steps) ** 2) / (2 * sigma**2))
    return (weights / weights.sum(axis=0)).astype(np.float32)


_LEVEL_BLUR = _blur(LEVELS, 0.6)  # a little more or less light moves a colour by a level
_HUE_BLUR = np.kron(*[np.pad(_blur(len(_BORDERS) + 1, 0.4), (0, 1))] * 2).T.copy()


class ColourSimilarity(NamedTuple):
    """Logarithms of ratios of distances. More is more like the target."""

    first: float  # to the first frame, against that of an unrelated thing
    usual: float  # to the nearest description, against what is usual for the target
    rivals: float  # the same, against the nearest of what has been beside the target
    distance: float  # to the nearest description, plain
    familiar: float  # 0, unless a box that used to stand out has taken on a neighbour's colours


class ColourGallery:
    """The first description stays for ever, and a later one counts only after a probation."""

    def __init__(self, kernels: Kernels, region: Region, first: Sample) -> None:
        side = 2 * region.grid
        self._size = columns, rows = [min(max(2 * round(n), 4), side) for n in region.cells]
        self._patch = buffer(len(first.patch), 2 * rows, 2 * columns)
        self._colours = np.zeros((rows, columns), np.uint16)
        self._slack = side - columns, side - rows
        across = np.hanning(columns + 2)[1:-1]  # the sides of a box are mostly background
        self._kernels, self._across = kernels, (across / across.sum()).astype(np.float32)
        self._known = buffer(_OWN + _OTHERS, STRIPES * LEVELS * HUES)
        self._scores, self._latest = buffer(_OWN + _OTHERS), buffer(self._known.shape[1])
        self._describe(first, self._known[0])
        self._waiting: deque[Array] = deque()
        self._own, self._frames = 1, 0
        self._usual, self._apart = 0.03, 0.0  # the usual `distance` and `rivals`
        for _ in _BESIDE:
            self._note_neighbour(first)

    def _describe(self, sample: Sample, out: Array, x: float = 0, y: float = 0) -> Array:
        """A unit vector for the box, moved by parts of its size. Products are Bhattacharyya's."""
        (columns, rows), (wide, tall) = self._size, self._slack
        left = min(max(wide // 2 + round(x * columns), 0), wide)
        top = min(max(tall // 2 + round(y * rows), 0), tall)
        return self._vector(sample.colours, left, top, out)

    def _vector(self, colours: Array, left: int, top: int, out: Array) -> Array:
        self._kernels.stripes(
            colours, left, top, self._size[1], _bins(), self._across, _LEVEL_BLUR, _HUE_BLUR, out
        )
        return out

    def describe(self, view: View, pose: Pose) -> Array:
        """The same for any box, at a small part of the cost of a sample."""
        view.fill(self._patch, pose)
        view.kernels.quantise(self._patch, self._colours)
        return self._vector(self._colours, 0, 0, np.empty_like(self._latest))

    def distance(self, description: Array) -> float:
        """To the nearest description of the target, from 0 to 1."""
        return 1 - float(self._known[:_OWN].dot(description).max())

    def compare(self, sample: Sample) -> ColourSimilarity:
        self._describe(sample, self._latest)
        self._kernels.dots(self._known, self._latest, self._scores)
        scores = self._scores.tolist()
        own = 1 - max(scores[:_OWN])
        first, nearest, other = (
            math.log(distance + _FLOOR) for distance in (1 - scores[0], own, 1 - max(scores[_OWN:]))
        )
        usual = min(math.log(self._usual + _FLOOR) - nearest, 0.0)
        rivals = min(other - nearest, 1.0)
        fall = self._apart - rivals + min(-usual, _MAX_BY_LIGHT)
        return ColourSimilarity(
            math.log(0.2) - first, usual, rivals, own, min(_ORDINARY_FALL - fall, 0.0)
        )

    def _note_neighbour(self, sample: Sample) -> None:
        beside = _BESIDE[self._frames % len(_BESIDE)]
        self._describe(sample, self._known[_OWN + self._frames % _OTHERS], *beside)
        self._frames += 1

    def remember(self, sample: Sample, similarity: ColourSimilarity, frames: int) -> None:
        """Learn from a frame beyond doubt."""
        for _ in range(frames):
            self._note_neighbour(sample)
        rate = frames * max(1 / self._frames, _USUAL_RATE)
        self._usual += rate * (similarity.distance - self._usual)
        self._apart += rate * (similarity.rivals - self._apart)
        if self._frames % _PAUSE >= frames:
            return
        self._waiting.append(self._describe(sample, np.empty_like(self._latest)))
        if len(self._waiting) > _PROBATION:
            self._known[1 + (self._own - 1) % (_OWN - 1)] = self._waiting.popleft()
            self._own += 1

    def roll_back(self) -> None:
        """Drop what is on probation: the box may have been on something else."""
        self._waiting.clear()
