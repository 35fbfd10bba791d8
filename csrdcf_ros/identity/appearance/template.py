"""Views of the target that cannot drift: the first, and one from about a second ago."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.dcf.region import Region, Sample
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import CHANNELS, Array, Kernels, buffer


class TemplateMatch(NamedTuple):
    """A distance is one less the normalised correlation."""

    first_similarity: float  # the correlation with the first template
    distance: float  # to the nearer template
    change: float  # that distance, as a multiple of what is usual for this target


class _State(NamedTuple):
    recent: Array  # (1, n)
    waiting: tuple[Array, ...] = ()  # newer views; they may show the start of a crossing
    usual_distance: float = TUNING.first_template_distance
    frames: int = 1  # that were learnt from


class Templates:
    """A template is the features of the box and its rim in one sample."""

    def __init__(self, kernels: Kernels, region: Region, first: Sample) -> None:
        columns, rows = (min(cells + 2, region.grid) for cells in region.even_cells)
        self._kernels = kernels
        self._first = buffer(rows, columns, CHANNELS)
        self._latest = buffer(rows, columns, CHANNELS)
        self.state = _State(recent=self._cut(first))
        self._first[:] = self._latest

    def arrays(self) -> list[Array]:
        return []

    def compare(self, sample: Sample) -> TemplateMatch:
        """Compare the box in the middle of a sample."""
        first_similarity = self._similarity(sample, self._first)
        recent_similarity = self._kernels.best_product(self.state.recent, 1, self._latest.ravel())
        distance = 1 - max(first_similarity, recent_similarity)
        usual = max(self.state.usual_distance, TUNING.min_template_distance)
        return TemplateMatch(first_similarity, distance, change=distance / usual)

    def learn(self, sample: Sample, match: TemplateMatch, frames: int) -> None:
        """Learn from a frame that leaves no doubt, and stands for so many."""
        recent, waiting, usual, count = self.state
        count += frames
        usual += frames * max(1 / count, TUNING.usual_rate) * (match.distance - usual)
        if count % TUNING.gallery_interval < frames:
            waiting += (self._cut(sample),)
        if len(waiting) > TUNING.template_delay:
            recent = waiting[0]
            waiting = waiting[1:]
        self.state = _State(recent=recent, waiting=waiting, usual_distance=usual, frames=count)

    def take_recent(self, sample: Sample, rate: float = 0.0) -> None:
        """Take a sample that is known to be the target's as the recent view.

        Args:
            rate: how far the usual distance moves toward the sample's.
        """
        usual = self.state.usual_distance
        usual += rate * (self.compare(sample).distance - usual)
        self.state = self.state._replace(recent=self._cut(sample), waiting=(), usual_distance=usual)

    def _similarity(self, sample: Sample, template: Array) -> float:
        x, y = sample.offset
        return self._kernels.match(sample.features, x, y, template, self._latest)

    def _cut(self, sample: Sample) -> Array:
        self._similarity(sample, self._first)
        return self._latest.reshape(1, -1).copy()
