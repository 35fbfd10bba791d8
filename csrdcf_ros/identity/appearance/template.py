"""A view of the target that cannot drift."""

from __future__ import annotations

from csrdcf_ros.dcf.region import Region, Sample
from csrdcf_ros.kernels.interface import CHANNELS, Kernels, buffer


class Template:
    """The features of the box and its rim in one sample."""

    def __init__(self, kernels: Kernels, region: Region, sample: Sample) -> None:
        columns, rows = (min(cells + 2, region.grid) for cells in region.even_cells())
        self._kernels, self._features = kernels, buffer(1, rows, columns, CHANNELS)
        self._descriptor, self._score = buffer(rows, columns, CHANNELS), buffer(1)
        self.similarity(sample)
        self._features[0] = self._descriptor

    def similarity(self, sample: Sample) -> float:
        """The normalised correlation with the box in the middle of a sample."""
        self._kernels.match(
            sample.features, *sample.offset, self._features, self._descriptor, self._score
        )
        return float(self._score[0])
