"""What a reader of labels needs to know of the frames. Each fact is found when it is asked for."""

from __future__ import annotations

import functools
from pathlib import Path

from csrdcf_ros.media.sources.images import image_source
from csrdcf_ros.media.sources.opening import open_source
from csrdcf_ros.media.sources.source import Source

Media = list[Path] | Path
"""The image files, or the one video or bag."""


def source_of(media: Media) -> Source:
    return image_source(media) if isinstance(media, list) else open_source(str(media))


class Footage:
    def __init__(self, media: Media) -> None:
        self.media = media
        self.images = media if isinstance(media, list) else []

    @functools.cached_property
    def _source(self) -> Source:
        return source_of(self.media)

    @functools.cached_property
    def size(self) -> tuple[int, int]:
        for timed in self._source.read():
            if timed.frame:
                return timed.frame.width, timed.frame.height
        raise ValueError("none of its frames can be read")

    @functools.cached_property
    def length(self) -> int:
        """A video's header may lie, so its frames are counted."""
        return len(self.images) or sum(1 for _ in self._source.read())
