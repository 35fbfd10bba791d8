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
_OWN = 24  # descriptors kept of the target; the first is the first frame's
_OTHERS = 64  # the same of what was beside it
_LENGTH = STRIPES * LEVELS * HUES
_PLAIN_SIDE = 18  # samples along a side, for a histogram that is of no gallery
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
_AXIS_BLUR = np.pad(_blur(len(_BORDERS) + 1, 0.4), (0, 1))  # along a, or along b
_HUE_BLUR = np.kron(_AXIS_BLUR, _AXIS_BLUR).T.copy()


def _column_weights(columns: int) -> Array:
    """The sides of a box are mostly background."""
    weights = np.hanning(columns + 2)[1:-1]
    return (weights / weights.sum()).astype(np.float32)


def stripe_histograms(view: View, pose: Pose) -> Array:
    """Give the shares of the colours in each stripe of a box, as (STRIPES, bins)."""
    patch = buffer(3, 2 * _PLAIN_SIDE, 2 * _PLAIN_SIDE)
    colours = np.zeros((_PLAIN_SIDE, _PLAIN_SIDE), np.uint16)
    descriptor = buffer(_LENGTH)
    across = _column_weights(_PLAIN_SIDE)
    kernels = view.kernels
    view.fill(patch, pose)
    kernels.quantise(patch, colours)
    kernels.stripes(colours, 0, 0, _PLAIN_SIDE, _bins(), across, _LEVEL_BLUR, _HUE_BLUR, descriptor)
    return STRIPES * descriptor.reshape(STRIPES, -1) ** 2


class ColourMatch(NamedTuple):
    """Logarithms of ratios of distances between descriptors. More is more like the target."""

    first: float  # to the first frame, against that of an unrelated thing
    usual: float  # to the target, against what is usual for it
    neighbours: float  # to the target, against the nearest of what has been beside it
    distance: float  # to the target, plain


class _State(NamedTuple):
    own: int = 1  # descriptors of the target so far
    neighbours: int = 0  # the same of what was beside it
    usual_distance: float = TUNING.first_colour_distance
    waiting: tuple[Array, ...] = ()  # its newest, which count only later: they may be a drift's


class ColourGallery:
    """Appearance descriptors of the target, and of what has been beside it.

    A descriptor is a unit vector, and the product of two is their Bhattacharyya coefficient.
    """

    def __init__(self, kernels: Kernels, region: Region, first: Sample) -> None:
        self._kernels = kernels
        self._side = 2 * region.grid
        columns, rows = (min(max(2 * round(cells), 4), self._side) for cells in region.cells)
        self._columns = columns
        self._rows = rows
        self._patch = buffer(len(first.patch), 2 * rows, 2 * columns)
        self._colours = np.zeros((rows, columns), np.uint16)
        self._across = _column_weights(columns)
        self._own = buffer(_OWN, _LENGTH)
        self._others = buffer(_OTHERS, _LENGTH)
        self._latest = buffer(_LENGTH)
        self._describe(first, self._own[0])
        self._add_neighbours(first, 0, len(_BESIDE))
        self.state = _State(neighbours=len(_BESIDE))

    def arrays(self) -> list[Array]:
        return [self._own, self._others]

    def describe(self, view: View, pose: Pose) -> Array:
        """Give the descriptor of any box, at a small part of the cost of a sample."""
        view.fill(self._patch, pose)
        view.kernels.quantise(self._patch, self._colours)
        descriptor = np.empty_like(self._latest)
        self._stripes(self._colours, 0, 0, descriptor)
        return descriptor

    def compare(self, sample: Sample) -> ColourMatch:
        state = self.state
        best_product = self._kernels.best_product
        self._describe(sample, self._latest)
        first = 1 - best_product(self._own, 1, self._latest)
        own = 1 - best_product(self._own, min(state.own, _OWN), self._latest)
        other = 1 - best_product(self._others, min(state.neighbours, _OTHERS), self._latest)
        noise = TUNING.colour_noise
        return ColourMatch(
            first=math.log(TUNING.unrelated_colours / (first + noise)),
            usual=min(math.log((state.usual_distance + noise) / (own + noise)), 0.0),
            neighbours=min(math.log((other + noise) / (own + noise)), 1.0),
            distance=own,
        )

    def learn(self, sample: Sample, match: ColourMatch, frames: int) -> None:
        """Learn from a confident frame, which stands for so many."""
        if match.neighbours < -TUNING.more_alike:  # the box may be on a passer-by
            return
        own, count, usual, waiting = self.state
        self._add_neighbours(sample, count, frames)
        count += frames
        usual += frames * max(1 / count, TUNING.colour_distance_rate) * (match.distance - usual)
        if count % TUNING.gallery_interval < frames:
            descriptor = np.empty_like(self._latest)
            self._describe(sample, descriptor)
            waiting += (descriptor,)
        if len(waiting) > TUNING.gallery_delay:
            self._own[self._next_row()] = waiting[0]
            waiting = waiting[1:]
            own += 1
        self.state = _State(own=own, neighbours=count, usual_distance=usual, waiting=waiting)

    def add_own(self, sample: Sample) -> None:
        """Keep a descriptor that is known to be the target's."""
        self._describe(sample, self._own[self._next_row()])
        self.state = self.state._replace(own=self.state.own + 1)

    def _next_row(self) -> int:
        """Give the row for a new descriptor of the target. The first frame's stays."""
        return 1 + (self.state.own - 1) % (_OWN - 1)

    def _add_neighbours(self, sample: Sample, count: int, more: int) -> None:
        for number in range(count, count + more):
            right, down = _BESIDE[number % len(_BESIDE)]
            self._describe(sample, self._others[number % _OTHERS], right, down)

    def _describe(self, sample: Sample, out: Array, right: float = 0, down: float = 0) -> None:
        """Describe a sample's box, moved by parts of its sides."""
        spare_columns = self._side - self._columns
        spare_rows = self._side - self._rows
        left = min(max(spare_columns // 2 + round(right * self._columns), 0), spare_columns)
        top = min(max(spare_rows // 2 + round(down * self._rows), 0), spare_rows)
        self._stripes(sample.colours, left, top, out)

    def _stripes(self, colours: Array, left: int, top: int, out: Array) -> None:
        self._kernels.stripes(
            colours, left, top, self._rows, _bins(), self._across, _LEVEL_BLUR, _HUE_BLUR, out
        )
