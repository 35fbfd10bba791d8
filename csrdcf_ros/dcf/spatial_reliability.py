"""The spatial reliability map: which cells the filter may use (section 3.2 of the paper)."""

from __future__ import annotations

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


def spatial_prior(region: Region) -> Array:
    """0.9 at the centre, which is target however it deforms, falling to an undecided 0.5."""
    (x, y), (width, height) = region.coordinates(), region.cells
    radius_squared = ((x * width) ** 2 + (y * height) ** 2) / 4
    return np.clip(1 - 2 * radius_squared / min(width, height) ** 2, 0.5, 0.9).astype(np.float32)


class SpatialReliability:
    """Keeps the last `mask`, and the `foreground` that it was dilated from."""

    def __init__(self, config: TrackerConfig, kernels: Kernels, region: Region) -> None:
        self._box = self.foreground = region.box_mask
        self.mask = np.ones_like(self._box) if config.mask == "none" else self._box
        self._kernels, self._config = kernels, config
        self._segments = config.mask == "segmentation" and not region.is_grey
        self._prior, self._posterior = spatial_prior(region), buffer(region.grid, region.grid)
        self._found = tuple(buffer(2, region.grid, region.grid))
        self._least_cells = _MIN_SHARE * float(self._box.sum())

    def estimate(
        self, colour_model: ColourModel, colours: Array, outline: Array | None = None
    ) -> Array:
        """Segment a sample. On the first frame the target's known `outline` bounds the result."""
        if self._config.mask != "segmentation":
            return self.mask
        allowed = self._box if outline is None else outline
        self.mask = self.foreground = allowed
        if self._segments:
            likelihood = colour_model.likelihood(colours, _ODDS)
            self._kernels.infer(
                likelihood, self._prior, self._config.mrf_iterations, self._posterior
            )
            clip = self._config.clip_mask or outline is not None
            cells = self._kernels.segment(self._posterior, allowed, clip, *self._found)
            if cells > self._least_cells:
                self.foreground, self.mask = self._found
        return self.mask

    def replace(self, shares: Array) -> Array:
        """Take the map from a finer one of the target's shares, unless that is nearly empty."""
        cells = cv2.resize(shares, self._box.shape, interpolation=cv2.INTER_AREA) > _MIN_COVER
        self.foreground = cells.astype(np.float32) if cells.sum() > self._least_cells else self._box
        self.mask = cv2.dilate(self.foreground, _ONE_CELL)
        return self.mask

    def limit(self, possible: Array | None) -> Array:
        """Keep the last map to the cells that can be the target, if enough of them are left."""
        if possible is not None and self._config.mask == "segmentation":
            within = self.foreground * possible
            if cv2.countNonZero(within) > self._least_cells:
                self.foreground = within
                self.mask = self.mask * cv2.dilate(possible, _ONE_CELL)
        return self.mask
