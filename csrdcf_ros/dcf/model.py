"""Everything that the paper's tracker knows of a target."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.channel_reliability import ChannelReliability
from csrdcf_ros.dcf.colour_model import ColourModel
from csrdcf_ros.dcf.constrained_filter import ConstrainedFilter
from csrdcf_ros.dcf.region import Region, Sample
from csrdcf_ros.dcf.scale_filter import ScaleFilter, Sizes
from csrdcf_ros.dcf.spatial_reliability import SpatialReliability
from csrdcf_ros.kernels.interface import Array, buffer

_CLEARLY, _FLOOR = 1.1, 0.05


class Peak(NamedTuple):
    value: float
    pose: Pose


class CentrePeak(NamedTuple):
    """A response in the middle of a sample, its best `other` peak, and its statistics."""

    middle: float
    x: float
    y: float
    other: float
    mean: float
    deviation: float

    @property
    def share(self) -> float:
        """The middle's, of the two values."""
        middle = max(self.middle, 0.0)
        return middle / (middle + self.other + 1e-6)


class Guess(NamedTuple):
    """A pose to search around, and the cells of its region that can be the target, if known."""

    pose: Pose
    possible: Array | None = None


def motion_prior(grid: int, strength: float) -> Array:
    """A Gaussian over displacements; at strength 1 its deviation is a quarter of the region."""
    steps = (np.arange(grid) - grid // 2) / (grid / 4)
    return np.exp(-strength * (steps[:, None] ** 2 + steps**2) / 2).astype(np.float32)


class TrainingSample:
    """All that can be learnt from one pose in one frame. Its owner reuses it."""

    def __init__(self, region: Region, scale: ScaleFilter | None) -> None:
        self.sample = Sample(region)
        self.sizes: Sizes | None = scale.new_sizes() if scale else None


class Model:
    """The parts, learnt from a first frame.

    Args:
        outline: a frame-sized mask of 0 and 255 on the target, if that is known.
        is_grey: whether to ignore colour; by default, if the region shows none.
        shape: a pose that gives the region its shape, so that two models' spectra fit each other.
    """

    def __init__(
        self,
        config: TrackerConfig,
        view: View,
        pose: Pose,
        outline: Array | None,
        is_grey: bool | None = None,
        shape: Pose | None = None,
    ) -> None:
        self.kernels = kernels = view.kernels
        self.region = region = Region(config, view, shape or pose, is_grey)
        self.colours = ColourModel(config, kernels, region)
        self.spatial = SpatialReliability(config, kernels, region)
        self.filter = ConstrainedFilter(config, kernels)
        self.channels = ChannelReliability(kernels, region.used, config.use_channel_weights)
        self.scale = ScaleFilter(config, kernels, shape or pose) if config.use_scale else None
        self.first = TrainingSample(region, self.scale)
        self.search = Sample(region)
        self.response = buffer(region.grid, region.grid)
        self._prior = (
            motion_prior(region.grid, config.motion_prior) if config.motion_prior else None
        )
        self._scanned = buffer(region.grid, region.grid)

        cells = region.box_mask
        if outline is not None:
            share = buffer(1, region.grid, region.grid)
            kernels.sample(outline, region.area(pose).warp(region.grid, region.grid), 1, 0, share)
            inside = (share[0] > 127) * region.box_mask
            cells = inside if inside.any() else cells
        self._learn_from(view, pose, self.first, cells)
        self._bias = self._own_peak() if config.correct_bias else (0.0, 0.0)

    def arrays(self) -> list[Array]:
        """All that is learnt."""
        learnt = [self.filter.model, self.colours.histograms, *self.channels.arrays()]
        return learnt + (self.scale.arrays() if self.scale else [])

    def relearn(self, view: View, pose: Pose) -> Sample:
        """Replace all that is learnt by one sample, and give that."""
        training = TrainingSample(self.region, self.scale)
        self._learn_from(view, pose, training, self.region.box_mask)
        return training.sample

    def learn_under(
        self, view: View, pose: Pose, mask: Array, rate: float, training: TrainingSample
    ) -> None:
        """Learn from a pose whose `mask` is known: the target's share of each half cell."""
        sample = training.sample
        sample.take(view, pose)
        self.colours.update(sample.colours, rate, mask)
        self.filter.solve(sample.spectrum, self.spatial.replace(mask))
        self.filter.update(rate)
        if self.scale and training.sizes:
            self.scale.measure(view, pose, training.sizes)
            self.scale.update(training.sizes, rate)

    def _learn_from(self, view: View, pose: Pose, training: TrainingSample, cells: Array) -> None:
        sample = training.sample
        sample.take(view, pose)
        self.colours.update(sample.colours, 1.0)
        self.filter.solve(
            sample.spectrum, self.spatial.estimate(self.colours, sample.colours, cells)
        )
        self.channels.update(sample.spectrum, self.filter.latest, 1.0)
        self.filter.update(1.0)
        if self.scale and training.sizes:
            self.scale.measure(view, pose, training.sizes)
            self.scale.update(training.sizes, 1.0)

    def _own_peak(self) -> tuple[float, float]:
        """Where the first sample's own response peaks, in cells; it should be at 0.

        The mask and the colour weighting are not symmetric, so it is a little off. Each update
        would learn that error, and a still box would creep.
        """
        sample = self.first.sample
        self.kernels.correlate(
            sample.spectrum, self.filter.model, self.channels.weights, self._scanned
        )
        x, y = self.kernels.peaks(self.colours.weigh(self._scanned, sample.colours))[:2]
        return (x, y) if max(abs(x), abs(y)) < 1 else (0.0, 0.0)

    def resize(self, view: View, pose: Pose, out: TrainingSample, with_rotation: bool) -> Pose:
        """The pose with the size, aspect ratio and angle that fit best."""
        if not (self.scale and out.sizes):
            return pose
        return self.scale.estimate(view, pose, out.sizes, with_rotation)

    def locate(self, view: View, guesses: list[Guess]) -> tuple[Peak, Peak]:
        """The two best places around the last guess, unless another guess clearly beats it."""
        if len(guesses) == 1:
            return self._locate(view, guesses[0])
        found = [self._locate(view, guess) for guess in guesses]
        values = [peaks[0].value for peaks in found]
        if max(values) > _CLEARLY * values[-1] > 0:
            return self._locate(view, guesses[values.index(max(values))])
        return found[-1]

    def _locate(self, view: View, guess: Guess) -> tuple[Peak, Peak]:
        sample = self.search
        sample.take(view, guess.pose)
        self.kernels.correlate(
            sample.spectrum, self.filter.model, self.channels.weights, self.response
        )
        response = self.colours.weigh(self.response, sample.colours)
        if self._prior is not None:
            response = response * self._prior
        if guess.possible is not None:
            response = response * (cv2.blur(guess.possible, self.region.even_cells()) + _FLOOR)
        return self._peaks(sample, response)

    def scan(self, sample: Sample, filter: Array) -> tuple[Peak, Peak]:
        """The same for any sample and filter, with no place preferred."""
        self.kernels.correlate(sample.spectrum, filter, self.channels.weights, self._scanned)
        return self._peaks(sample, self.colours.weigh(self._scanned, sample.colours))

    def centre_peak(self, sample: Sample, filter: Array) -> CentrePeak:
        return CentrePeak(*self.kernels.centre_peak(sample.spectrum, filter, self.channels.weights))

    def _peaks(self, sample: Sample, response: Array) -> tuple[Peak, Peak]:
        found, (x_bias, y_bias) = self.kernels.peaks(response), self._bias
        best, second = (
            Peak(
                value,
                self.region.displaced(sample.pose, x - x_bias, y - y_bias)
                if value
                else sample.pose,
            )
            for x, y, value in (found[:3], found[3:])
        )
        return best, second
