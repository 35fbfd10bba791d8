"""Colours from top to bottom of the box, which is what tells one person from the next."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.colour_names import colour_cube
from csrdcf_ros.dcf.region import Region, Sample
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import HUES, LEVELS, STRIPES, Array, Kernels, buffer

_BORDERS = (-28, -12, -3.5, 3.5, 12, 28)  # of the hues, along a and along b
_ROW = math.isqrt(HUES)  # one more than there are, for whole vectors
_OWN, _OTHERS = 24, 64  # descriptors kept of the target, and of what was beside it
_FLOOR = 0.02  # about the noise of a distance, so that ratios stay finite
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


class ColourMatch(NamedTuple):
    """Logarithms of ratios of distances between descriptors. More is more like the target."""

    first: float  # to the first frame, against that of an unrelated thing
    usual: float  # to the target, against what is usual for it
    neighbours: float  # to the target, against the nearest of what has been beside it
    distance: float  # to the target, plain


class _State(NamedTuple):
    neighbours: int = 0  # descriptors of them so far
    usual_distance: float = 0.03
    own: int = 1  # the same of the target
    waiting: tuple[Array, ...] = ()  # its newest, which count only later: they may be a drift's


class ColourGallery:
    """Appearance descriptors of the target, and of what has been beside it."""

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
        self.state = _State(self._add_neighbours(first, 0, len(_BESIDE)))

    def arrays(self) -> list[Array]:
        return [self._known]

    def describe(self, view: View, pose: Pose) -> Array:
        """The descriptor of any box, at a small part of the cost of a sample."""
        view.fill(self._patch, pose)
        view.kernels.quantise(self._patch, self._colours)
        return self._vector(self._colours, 0, 0, np.empty_like(self._latest))

    def distance(self, descriptor: Array) -> float:
        """To the target, from 0 to 1."""
        return 1 - float(self._known[:_OWN].dot(descriptor).max())

    def compare(self, sample: Sample) -> ColourMatch:
        self._kernels.dots(self._known, self._describe(sample, self._latest), self._scores)
        scores = self._scores.tolist()
        own = 1 - max(scores[:_OWN])
        first, nearest, other = (
            math.log(distance + _FLOOR) for distance in (1 - scores[0], own, 1 - max(scores[_OWN:]))
        )
        usual = min(math.log(self.state.usual_distance + _FLOOR) - nearest, 0.0)
        return ColourMatch(math.log(0.2) - first, usual, min(other - nearest, 1.0), own)

    def learn(self, sample: Sample, match: ColourMatch, frames: int) -> None:
        """Learn from a confident frame, which stands for so many."""
        if match.neighbours < -TUNING.more_alike:  # the box may be on a passer-by
            return
        count, usual, own, waiting = self.state
        count = self._add_neighbours(sample, count, frames)
        usual += frames * max(1 / count, TUNING.stable_rate) * (match.distance - usual)
        if count % 8 < frames:
            waiting = (*waiting, self._describe(sample, np.empty_like(self._latest)))
            if len(waiting) > 4:
                self._known[1 + (own - 1) % (_OWN - 1)] = waiting[0]
                own, waiting = own + 1, waiting[1:]
        self.state = _State(count, usual, own, waiting)

    def add_own(self, sample: Sample) -> None:
        """Keep a descriptor that is known to be the target's."""
        self._describe(sample, self._known[1 + (self.state.own - 1) % (_OWN - 1)])
        self.state = self.state._replace(own=self.state.own + 1)

    def _add_neighbours(self, sample: Sample, count: int, more: int) -> int:
        for number in range(count, count + more):
            self._describe(
                sample, self._known[_OWN + number % _OTHERS], *_BESIDE[number % len(_BESIDE)]
            )
        return count + more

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
