"""The paper's tracker: its model of a target, and the steps of Algorithm 2."""

from __future__ import annotations

from typing import NamedTuple

import cv2

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.channel_reliability import ChannelReliability
from csrdcf_ros.dcf.colour_model import ColourModel
from csrdcf_ros.dcf.constrained_filter import ConstrainedFilter
from csrdcf_ros.dcf.parameters import DCF
from csrdcf_ros.dcf.peaks import CentrePeak, Peak, motion_prior
from csrdcf_ros.dcf.region import Region, Sample
from csrdcf_ros.dcf.scale_filter import ScaleFilter, Sizes
from csrdcf_ros.dcf.spatial_reliability import MaskLimits, SpatialReliability
from csrdcf_ros.kernels.interface import Array, buffer


class Rates(NamedTuple):
    """How far each part moves toward a sample, from 0 to 1."""

    histograms: float
    channels: float
    filter: float
    scale: float


_REPLACE = Rates(histograms=1.0, channels=1.0, filter=1.0, scale=1.0)


class Training(NamedTuple):
    """What the model learns from: the features of one pose, and its other sizes."""

    sample: Sample
    sizes: Sizes | None


class Model:
    """The parts, learnt from a first frame. Only `update` and `rate_channels` change them.

    The numbers in the comments are the steps of Algorithm 2. Between steps 3 and 4 the paper takes
    the highest peak for the target; here the caller decides.

    Args:
        outline: a frame-sized mask of 0 and 255 on the target, if that is known.
        is_grey: whether to ignore colour; by default, if the region shows none.
        shape: a pose that gives the region its shape, so that two models' spectra fit each other.

    Attributes:
        response: (grid, grid) of the last `locate`, with zero displacement in the middle.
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
        kernels = view.kernels
        region = Region(config, view, shape or pose, is_grey)
        self.kernels = kernels
        self.region = region
        self.colours = ColourModel(config, kernels, region)
        self.spatial = SpatialReliability(config, kernels, region)
        self.filter = ConstrainedFilter(config, kernels)
        self.channels = ChannelReliability(kernels, region.used, config.use_channel_weights)
        self.scale = ScaleFilter(config, kernels, shape or pose) if config.use_scale else None
        self.response = buffer(region.grid, region.grid)
        self._scanned = buffer(region.grid, region.grid)
        self._prior = motion_prior(region.grid, config.motion_prior)
        self.first = self.relearn(view, pose, self._cells_in(outline, pose))
        self._bias = self._own_peak() if config.correct_bias else (0.0, 0.0)

    def locate(self, search: Sample, possible: Array | None) -> tuple[Peak, Peak]:  # 1
        """Give the two best places in a search region, of the cells that are `possible`."""
        weights = self.channels.weights
        self.kernels.correlate(search.spectrum, self.filter.model, weights, self.response)
        response = self.colours.weigh(self.response, search.colours)
        if self._prior is not None:
            response = response * self._prior
        if possible is not None:
            response = response * (cv2.blur(possible, self.region.even_cells) + DCF.ruled_out)
        return self._peaks(search, response)

    def rate_channels(self, search: Sample) -> None:  # 2
        """Measure each channel's detection reliability, for the next `update`."""
        self.channels.detect(search.spectrum, self.filter.model)

    def resize(self, view: View, pose: Pose, out: Sizes | None, with_rotation: bool) -> Pose:  # 3
        """Give the pose with the size, aspect ratio and angle that fit best."""
        if not (self.scale and out):
            return pose
        return self.scale.estimate(view, pose, out, with_rotation)

    def update(self, training: Training, rates: Rates, limits: MaskLimits, period: int = 1) -> None:
        """Learn from one pose. `period` is the number of frames between two updates."""
        sample = training.sample
        self.colours.update(sample.colours, rates.histograms, limits.known)  # 4, 5
        mask = self.spatial.estimate(self.colours, sample.colours, limits)  # 6
        self.filter.solve(sample.spectrum, mask)  # 7
        latest = self.filter.latest
        self.channels.update(sample.spectrum, latest, rates.channels, period)  # 8, 9, 11
        self.filter.update(rates.filter)  # 10
        if self.scale and training.sizes:
            self.scale.update(training.sizes, rates.scale)

    def relearn(self, view: View, pose: Pose, cells: Array | None = None) -> Sample:
        """Replace all that is learnt by one pose, and give its sample.

        Args:
            cells: of the region, that hold the target; by default those of the box.
        """
        training = self.new_training()
        self.measure(view, pose, training)
        outline = self.region.box_mask if cells is None else cells
        self.update(training, _REPLACE, MaskLimits(outline=outline))
        return training.sample

    def new_training(self) -> Training:
        """Give memory for `measure` and `resize` to fill."""
        return Training(Sample(self.region), self.scale.new_sizes() if self.scale else None)

    def measure(self, view: View, pose: Pose, out: Training) -> None:
        out.sample.take(view, pose)
        if self.scale and out.sizes:
            self.scale.measure(view, pose, out.sizes)

    def arrays(self) -> list[Array]:
        """Give all that is learnt."""
        learnt = [self.filter.model, self.colours.histograms, *self.channels.arrays()]
        return learnt + (self.scale.arrays() if self.scale else [])

    def scan(self, sample: Sample) -> tuple[Peak, Peak]:
        """Give the two best places in any sample, with no place preferred."""
        return self._peaks(sample, self._respond(sample))

    def centre_peak(self, sample: Sample, filter: Array) -> CentrePeak:
        return CentrePeak(*self.kernels.centre_peak(sample.spectrum, filter, self.channels.weights))

    def _respond(self, sample: Sample) -> Array:
        weights = self.channels.weights
        self.kernels.correlate(sample.spectrum, self.filter.model, weights, self._scanned)
        return self.colours.weigh(self._scanned, sample.colours)

    def _cells_in(self, outline: Array | None, pose: Pose) -> Array | None:
        """Give the box's cells that an outline covers, or None if there are none."""
        if outline is None:
            return None
        grid = self.region.grid
        share = buffer(1, grid, grid)
        self.kernels.sample(outline, self.region.area(pose).warp(grid, grid), 1, 0, share)
        inside = (share[0] > 127) * self.region.box_mask
        return inside if inside.any() else None

    def _own_peak(self) -> tuple[float, float]:
        """Give where the first sample's own response peaks, in cells; it should be at 0.

        The mask and the colour weighting are not symmetric, so it is a little off. Each update
        would learn that error, and a still box would creep.
        """
        x, y = self.kernels.peaks(self._respond(self.first))[:2]
        return (x, y) if max(abs(x), abs(y)) < 1 else (0.0, 0.0)

    def _peaks(self, sample: Sample, response: Array) -> tuple[Peak, Peak]:
        found = self.kernels.peaks(response)
        return self._peak(sample, *found[:3]), self._peak(sample, *found[3:])

    def _peak(self, sample: Sample, x: float, y: float, value: float) -> Peak:
        if not value:
            return Peak(value, sample.pose)
        x_bias, y_bias = self._bias
        return Peak(value, self.region.displaced(sample.pose, x - x_bias, y - y_bias))
