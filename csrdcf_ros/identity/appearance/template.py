"""A view of the target that cannot drift."""

from __future__ import annotations

from csrdcf_ros.dcf.region import Region, Sample
from csrdcf_ros.kernels.interface import CHANNELS, Kernels, buffer


class Template:
    """The features of the box and its rim in one sample."""

    def __init__(self, kernels: Kernels, region: Region, sample: Sample) -> None:
        columns, rows = (min(cells + 2, region.grid) for cells in region.even_cells)
        self._kernels = kernels
        self._features = buffer(rows, columns, CHANNELS)
        self._descriptor = buffer(rows, columns, CHANNELS)
        self.similarity(sample)
        self._features[:] = self._descriptor

    def similarity(self, sample: Sample) -> float:
        """Give the normalised correlation with the box in the middle of a sample."""
        x, y = sample.offset
        return self._kernels.match(sample.features, x, y, self._features, self._descriptor)
