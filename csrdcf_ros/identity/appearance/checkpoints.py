"""The model as it was before any encounter, to tell what the box holds now."""

from __future__ import annotations

from collections import deque

from csrdcf_ros.dcf.model import Model
from csrdcf_ros.kernels.interface import Array, spectrum_buffer

_KEPT, _PAUSE = 4, 15  # keyframes, and sure frames between two


class Checkpoint:
    """The filter and the colours as they were on a sure frame."""

    def __init__(self, model: Model) -> None:
        self.filter: Array = spectrum_buffer(model.region.grid)
        self.histograms: Array = model.colours.histograms.copy()
        self.take(model)

    def take(self, model: Model) -> None:
        self.filter[:], self.histograms[:] = model.filter.model, model.colours.histograms


class Checkpoints:
    """The `first`, and an `old` one from a second or two of sure frames ago."""

    def __init__(self, model: Model) -> None:
        self.first = Checkpoint(model)
        self._recent = deque(Checkpoint(model) for _ in range(_KEPT))
        self._model, self._frames = model, 0

    @property
    def old(self) -> Checkpoint:
        return self._recent[0]

    def remember(self, frames: int) -> None:
        self._frames += frames
        if self._frames >= _PAUSE:
            self._frames -= _PAUSE
            self.old.take(self._model)
            self._recent.rotate(-1)
