"""Foreground and background colour histograms, and what they say of a sample."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.dcf.colour_names import hsv_bins
from csrdcf_ros.dcf.region import Region
from csrdcf_ros.kernels.interface import BINS, Array, Kernels, buffer


class ColourModel:
    """Keeps (2, BINS) `histograms`: of the target, and of its surroundings."""

    def __init__(self, config: TrackerConfig, kernels: Kernels, region: Region) -> None:
        self.histograms = buffer(2, BINS)
        self._kernels = kernels
        self._bins = hsv_bins()
        self._power = config.colour_weight
        self._box = region.even_cells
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
        self._contrast_weights = cells[0] - cells[1]

    def update(self, colours: Array, rate: float, mask: Array | None = None) -> None:
        """`mask` is the target's share of each pixel of `colours`; by default, the box."""
        weights = self._weights
        if mask is not None and mask.any():
            weights = np.stack([mask, weights.any(axis=0) * (1 - mask)])
            weights /= np.maximum(weights.sum(axis=(1, 2), keepdims=True), 1e-9)
        self._kernels.histograms(colours, self._bins, weights, rate, self.histograms)

    def likelihood(self, colours: Array, odds: float, out: Array) -> None:
        """Give each cell the probability that it shows the target, from prior odds."""
        self._kernels.likelihood(colours, self._bins, self.histograms, odds, out)

    def weigh(self, response: Array, colours: Array) -> Array:
        """Give the response times the share of the target's colours in the box at each place."""
        if not self._power:
            return response
        self._kernels.likelihood(colours, self._bins, self.histograms, 1.0, self._map)
        self._kernels.weigh(response, self._map, *self._box, self._power, self._weighed)
        return self._weighed

    def contrast(self, colours: Array, histograms: Array) -> float:
        """Give how much more like the target the box is than its surroundings, from -1 to 1."""
        return self._kernels.contrast(colours, self._bins, histograms, self._contrast_weights)
