"""Foreground and background colour histograms, and what they say of a sample."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.dcf.colour_names import hsv_bins
from csrdcf_ros.dcf.region import Region
from csrdcf_ros.kernels.interface import BINS, Array, Kernels, buffer


class ColourModel:
    def __init__(self, config: TrackerConfig, kernels: Kernels, region: Region) -> None:
        self.histograms = buffer(2, BINS)
        self._kernels = kernels
        self._bins = hsv_bins()
        self._power = config.colour_weight
        self._box = region.even_cells()
        self._map = buffer(region.grid, region.grid)
        self._weighed = buffer(region.grid, region.grid)
        x, y = region.coordinates(per_cell=2)
        x = x / max(1, abs(x).min())
        y = y / max(1, abs(y).min())
        ring = np.maximum(abs(x), abs(y))
        epanechnikov = (1.001 - (x * x + y * y) / 2) * (ring <= 1)
        weights = np.stack([epanechnikov, (ring > 1) & (ring <= config.background_size)])
        weights /= np.maximum(weights.sum(axis=(1, 2), keepdims=True), 1e-9)
        self._weights = weights.astype(np.float32)
        cells = self._weights.reshape(2, region.grid, 2, region.grid, 2).sum(axis=(2, 4))
        self._cell_weights = cells.reshape(2, -1)

    def update(self, colours: Array, rate: float, mask: Array | None = None) -> None:
        """`mask` is the target's share of each pixel of `colours`; by default, the box."""
        weights = self._weights
        if mask is not None and mask.any():
            weights = np.stack([mask, weights.any(axis=0) * (1 - mask)])
            weights /= np.maximum(weights.sum(axis=(1, 2), keepdims=True), 1e-9)
        self._kernels.histograms(colours, self._bins, weights, rate, self.histograms)

    def likelihood(
        self,
        colours: Array,
        odds: float = 1.0,
        out: Array | None = None,
        histograms: Array | None = None,
    ) -> Array:
        """For each cell, the probability that it shows the target. Valid until the next call."""
        out = self._map if out is None else out
        histograms = self.histograms if histograms is None else histograms
        self._kernels.likelihood(colours, self._bins, histograms, odds, out)
        return out

    def weigh(self, response: Array, colours: Array) -> Array:
        """Favour the displacements at which the box would hold the target's colours."""
        if not self._power:
            return response
        likelihood = self.likelihood(colours)
        self._kernels.weigh(response, likelihood, *self._box, self._power, self._weighed)
        return self._weighed

    def contrast(self, likelihood: Array) -> float:
        """How much more like the target the box is than its surroundings."""
        inside, outside = self._cell_weights.dot(likelihood.ravel()).tolist()
        return float(inside - outside)
