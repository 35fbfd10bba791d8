"""One annotated sequence."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from csrdcf_ros.evaluation.overlap import upright
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.sources import image_source, open_source


@dataclass(frozen=True)
class Sequence:
    """Frames with their truth.

    Attributes:
        media: the image files, or the one video or bag.
        regions: (frames, 4) boxes or (frames, 8) corners; NaN where the target is absent.
        attributes: for each attribute, which frames have it.
    """

    name: str
    media: list[Path] | Path
    regions: Array
    attributes: dict[str, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if isinstance(self.media, list):
            self._check_count(len(self.media))
        if not self.visible.any():
            raise ValueError(f"{self.name}: the target is absent in every row")

    def __len__(self) -> int:
        return len(self.regions)

    @functools.cached_property
    def boxes(self) -> Array:
        return upright(self.regions)

    @functools.cached_property
    def visible(self) -> Array:
        return np.isfinite(self.regions).all(axis=1)

    def frames(self) -> Iterator[Array]:
        """Read the frames. A video's header may lie, so its frames are counted as they come."""
        media = self.media
        source = image_source(media) if isinstance(media, list) else open_source(str(media))
        count = 0
        for count, shot in enumerate(source.read(), start=1):
            if shot.frame is None:
                raise ValueError(f"{self.name}: frame {count}: {shot.fault}")
            if count <= len(self):
                yield shot.frame.pixels
        self._check_count(count)

    def _check_count(self, frames: int) -> None:
        if frames != len(self):
            raise ValueError(
                f"{self.name} has {frames} frames but {len(self)} rows of boxes; expected one row "
                "for each frame, with NaN,NaN,NaN,NaN where the target is absent"
            )
