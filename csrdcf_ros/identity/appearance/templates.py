"""An appearance memory that does not drift: snapshots are added and replaced, never blended."""

from __future__ import annotations

from csrdcf_ros.dcf.region import Region, Sample
from csrdcf_ros.kernels.interface import CHANNELS, Kernels, buffer

_SNAPSHOTS = 16
_NOVEL = 0.8  # a view more similar than this to a snapshot adds nothing
_PAUSE = 8  # good frames between two snapshots, so that one slip cannot fill the memory


class Templates:
    """Features of the box and its rim in frames beyond doubt. The first frame stays for ever."""

    def __init__(self, kernels: Kernels, region: Region, first: Sample) -> None:
        columns, rows = (min(cells + 2, region.grid) for cells in region.even_cells())
        self._kernels = kernels
        self._snapshots = buffer(_SNAPSHOTS, rows, columns, CHANNELS)
        self._descriptor, self._scores = buffer(rows, columns, CHANNELS), buffer(_SNAPSHOTS)
        self._uses, self._count, self._waited = [0.0] * _SNAPSHOTS, 1, 0
        self.compare(first)
        self._snapshots[0] = self._descriptor

    def compare(self, sample: Sample) -> list[float]:
        """The normalised correlation with each snapshot, starting with the first frame."""
        snapshots, scores = self._snapshots[: self._count], self._scores[: self._count]
        self._kernels.match(sample.features, *sample.offset, snapshots, self._descriptor, scores)
        return scores.tolist()

    def remember(self, sample: Sample, scores: list[float], frames: int) -> None:
        """Keep a sample that shows something new, in place of the least used snapshot."""
        best = max(scores)
        self._uses[scores.index(best)] += frames
        self._waited += frames
        if best > _NOVEL or self._waited < _PAUSE:
            return
        self._uses = [0.95 * uses for uses in self._uses]
        slot = self._count
        if slot >= _SNAPSHOTS:
            slot = min(range(1, _SNAPSHOTS), key=self._uses.__getitem__)
        self.compare(sample)
        self._snapshots[slot], self._uses[slot] = self._descriptor, _PAUSE
        self._count, self._waited = self._count + 1, 0
