"""The spatial reliability map: which cells the filter may use (section 3.2 of the paper)."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.dcf.colour_model import ColourModel
from csrdcf_ros.dcf.region import Region
from csrdcf_ros.kernels.interface import Array, Kernels, buffer

_MIN_SHARE = 0.05  # of the box that must be foreground for the segmentation to be believed
_MIN_COVER = 0.3  # of a cell, for it to count as the target's
_ODDS = 1 / 3  # the box against a neighbourhood of twice its size
_ONE_CELL = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))


class MaskLimits(NamedTuple):
    """What is known of the target's cells, beside their colours."""

    known: Array | None = None  # its share of each half cell; it stands in for the segmentation
    outline: Array | None = None  # cells that bound the segmentation, in place of the box
    possible: Array | None = None  # cells that can be the target, if enough of them are left


def spatial_prior(region: Region) -> Array:
    """0.9 at the centre, which is target however it deforms, falling to an undecided 0.5."""
    x, y = region.coordinates()
    width, height = region.cells
    radius_squared = ((x * width) ** 2 + (y * height) ** 2) / 4
    return np.clip(1 - 2 * radius_squared / min(width, height) ** 2, 0.5, 0.9).astype(np.float32)


class SpatialReliability:
    """Keeps the last `mask`, and the `foreground` that it was dilated from."""

    def __init__(self, config: TrackerConfig, kernels: Kernels, region: Region) -> None:
        self._box = region.box_mask
        self.foreground = self._box
        self.mask = np.ones_like(self._box) if config.mask == "none" else self._box
        self._kernels = kernels
        self._config = config
        self._is_grey = region.is_grey
        self._prior = spatial_prior(region)
        self._posterior = buffer(region.grid, region.grid)
        self._segmented = buffer(region.grid, region.grid)
        self._dilated = buffer(region.grid, region.grid)
        self._least_cells = _MIN_SHARE * float(self._box.sum())

    def estimate(self, colour_model: ColourModel, colours: Array, limits: MaskLimits) -> Array:
        """Give the (grid, grid) map of 0 and 1 for a sample's colours."""
        is_segmenting = self._config.mask == "segmentation"
        if limits.known is not None:
            self._take_known(limits.known)
        elif is_segmenting:
            self._segment(colour_model, colours, limits.outline)
        if is_segmenting and limits.possible is not None:
            self._keep_to(limits.possible)
        return self.mask

    def _segment(self, colour_model: ColourModel, colours: Array, outline: Array | None) -> None:
        allowed = self._box if outline is None else outline
        self.foreground = allowed
        self.mask = allowed
        if self._is_grey:
            return
        likelihood = colour_model.likelihood(colours, _ODDS)
        self._kernels.infer(likelihood, self._prior, self._config.mrf_iterations, self._posterior)
        clip = self._config.clip_mask or outline is not None
        cells = self._kernels.segment(
            self._posterior, allowed, clip, self._segmented, self._dilated
        )
        if cells > self._least_cells:
            self.foreground = self._segmented
            self.mask = self._dilated

    def _take_known(self, shares: Array) -> None:
        """A known mask that is nearly empty gives way to the box."""
        cells = cv2.resize(shares, self._box.shape, interpolation=cv2.INTER_AREA) > _MIN_COVER
        self.foreground = cells.astype(np.float32) if cells.sum() > self._least_cells else self._box
        self.mask = cv2.dilate(self.foreground, _ONE_CELL)

    def _keep_to(self, possible: Array) -> None:
        within = self.foreground * possible
        if cv2.countNonZero(within) > self._least_cells:
            self.foreground = within
            self.mask = self.mask * cv2.dilate(possible, _ONE_CELL)
