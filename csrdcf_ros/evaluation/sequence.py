"""One annotated sequence."""

from __future__ import annotations

import functools
import itertools
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from csrdcf_ros.evaluation.labels.footage import Media, source_of
from csrdcf_ros.evaluation.overlap import upright
from csrdcf_ros.kernels.interface import Array

_MIN_START_AREA = 50  # pixels; a smaller box is a sliver of a target that is going


def _backwards(frames: Iterable[Array]) -> Iterator[Array]:
    """A video only decodes forwards, and may not fit in memory, so it goes through a file."""
    with tempfile.TemporaryFile() as spool:
        offsets = []
        for frame in frames:
            offsets.append(spool.tell())
            np.save(spool, frame)
        for offset in reversed(offsets):
            spool.seek(offset)
            yield np.load(spool)


@dataclass(frozen=True)
class Sequence:
    """Frames with their truth.

    Attributes:
        regions: (frames, 4) boxes or (frames, 8) corners; NaN where the target is absent.
        attributes: for each attribute, which frames have it.
        part: the media's frames that the rows are of, in order, if they are not simply all.
        hidden: frames where the target cannot be seen, or was not labelled.
        group: shared by the trials of one target, which are not independent of each other.
    """

    name: str
    media: Media
    regions: Array
    attributes: dict[str, Array] = field(default_factory=dict)
    part: range | None = None
    hidden: Array | None = None
    group: str = ""

    def __post_init__(self) -> None:
        if isinstance(self.media, list) and self.part is None:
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
        return np.isfinite(self.regions).all(axis=1) & self.scored

    @functools.cached_property
    def scored(self) -> Array:
        """The frames where LOST is plainly right or plainly wrong."""
        return np.ones(len(self), bool) if self.hidden is None else ~self.hidden

    def starts(self, count: int) -> list[Sequence]:
        """Itself, and trials from evenly spread frames that run toward the farther end."""
        usable = np.flatnonzero(self.visible & (self.boxes[:, 2:].prod(1) >= _MIN_START_AREA))
        if self.part is not None or not len(usable):
            return [self]
        firsts = usable[np.linspace(0, len(usable) - 1, count).astype(int)[1:]]
        return [self, *map(self._from, sorted(set(firsts.tolist()) - {0}))]

    def shortened(self, length: int | None) -> Sequence:
        """Up to so many frames, from the first that shows the target."""
        end = len(self) if length is None else int(self.visible.argmax()) + length
        return self if end >= len(self) else self._cut(slice(end))

    def _from(self, first: int) -> Sequence:
        cut = self._cut(slice(first, None, 1 if 2 * first < len(self) else -1))
        return replace(cut, name=f"{self.name}@{first}", group=self.name)

    def _cut(self, cut: slice) -> Sequence:
        return replace(
            self,
            regions=self.regions[cut],
            attributes={name: flags[cut] for name, flags in self.attributes.items()},
            part=(self.part or range(len(self)))[cut],
            hidden=None if self.hidden is None else self.hidden[cut],
        )

    def frames(self) -> Iterator[Array]:
        media = self.media
        part = self.part
        if part is None:
            return self._read(media)
        if isinstance(media, list):
            return self._read([media[index] for index in part])
        frames = self._read(media, *sorted((part[0], part[-1])))
        return frames if part.step > 0 else _backwards(frames)

    def _read(self, media: Media, first: int = 0, last: int | None = None) -> Iterator[Array]:
        """A video's header may lie, so its frames are counted as they come."""
        timed_frames = itertools.islice(
            source_of(media).read(), first, None if last is None else last + 1
        )
        count = 0
        for count, timed in enumerate(timed_frames, start=1):
            if timed.frame is None:
                raise ValueError(f"{self.name}: frame {first + count}: {timed.fault}")
            if count <= len(self):
                yield timed.frame.pixels
        self._check_count(count)

    def _check_count(self, frames: int) -> None:
        if frames != len(self):
            raise ValueError(
                f"{self.name} has {frames} frames but {len(self)} rows of boxes; expected one row "
                "for each frame, with NaN,NaN,NaN,NaN where the target is absent"
            )
