"""The scene as it was before any encounter, to tell what the box holds now."""

from __future__ import annotations

from collections import deque

from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.kernels.interface import Array, spectrum_buffer

_KEPT, _PAUSE = 4, 15  # keyframes, and sure frames between two


class Keyframe:
    """A sure frame's search region, and the filter and colours as they were then."""

    def __init__(self, model: Model, sample: Sample) -> None:
        self.spectrum: Array = spectrum_buffer(model.region.grid)
        self.filter: Array = spectrum_buffer(model.region.grid)
        self.histograms: Array = model.colours.histograms.copy()
        self.take(model, sample)

    def take(self, model: Model, sample: Sample) -> None:
        self.spectrum[:], self.filter[:] = sample.spectrum, model.filter.model
        self.histograms[:] = model.colours.histograms


class Keyframes:
    """The `first`, and an `old` one from a second or two of sure frames ago."""

    def __init__(self, model: Model) -> None:
        self.first = Keyframe(model, model.first.sample)
        self._recent = deque(Keyframe(model, model.first.sample) for _ in range(_KEPT))
        self._model, self._frames = model, 0

    @property
    def old(self) -> Keyframe:
        return self._recent[0]

    def remember(self, sample: Sample) -> None:
        self._frames += 1
        if self._frames % _PAUSE == 0:
            self.old.take(self._model, sample)
            self._recent.rotate(-1)
