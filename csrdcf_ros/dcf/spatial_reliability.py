"""The spatial reliability map: which cells the filter may use (section 3.2 of the paper)."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.dcf.colour_model import ColourModel
from csrdcf_ros.dcf.parameters import DCF
from csrdcf_ros.dcf.region import Region
from csrdcf_ros.kernels.interface import Array, Kernels, buffer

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
        self.foreground = self._box.copy()
        self.mask = np.ones_like(self._box) if config.mask == "none" else self._box.copy()
        self._kernels = kernels
        self._config = config
        self._is_grey = region.is_grey
        self._prior = spatial_prior(region)
        self._likelihood = buffer(region.grid, region.grid)
        self._posterior = buffer(region.grid, region.grid)
        self._least_cells = DCF.min_foreground * float(self._box.sum())

    def estimate(self, colour_model: ColourModel, colours: Array, limits: MaskLimits) -> Array:
        """Give the (grid, grid) map of 0 and 1 for a sample's colours."""
        is_segmenting = self._config.mask == "segmentation"
        if limits.known is not None:
            self._take_known(limits.known)
        elif is_segmenting:
            self._segment(colour_model, colours, limits.outline)
        if is_segmenting and limits.possible is not None:
            self._kernels.narrow(limits.possible, self._least_cells, self.foreground, self.mask)
        return self.mask

    def _segment(self, colour_model: ColourModel, colours: Array, outline: Array | None) -> None:
        """In grey video, and if too little is foreground, all that is allowed is the target."""
        kernels = self._kernels
        allowed = self._box if outline is None else outline
        cells = 0.0
        if not self._is_grey:
            colour_model.likelihood(colours, DCF.target_odds, self._likelihood)
            iterations = self._config.mrf_iterations
            kernels.infer(self._likelihood, self._prior, iterations, self._posterior)
            clip = self._config.clip_mask or outline is not None
            cells = kernels.segment(self._posterior, allowed, clip, self.foreground, self.mask)
        if cells <= self._least_cells:
            self.foreground[:] = allowed
            self.mask[:] = allowed

    def _take_known(self, shares: Array) -> None:
        """A known mask that is nearly empty gives way to the box."""
        cells = cv2.resize(shares, self._box.shape, interpolation=cv2.INTER_AREA) > DCF.min_cover
        self.foreground[:] = cells if cells.sum() > self._least_cells else self._box
        self.mask[:] = cv2.dilate(self.foreground, _ONE_CELL)
