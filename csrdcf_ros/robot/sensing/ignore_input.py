"""The node's `ignore_mask`: that of the setting's file, or the last one from the topic."""

from __future__ import annotations

import functools

import numpy as np

from csrdcf_ros.core.ignore_mask import IgnoreMask


@functools.lru_cache(maxsize=1)
def _empty(size: tuple[int, int]) -> IgnoreMask:
    return IgnoreMask(np.zeros(size[::-1], bool))


class IgnoreInput:
    """A mask that does not fit must not end the running tracks, so they go on without it."""

    def __init__(self) -> None:
        self._mask: IgnoreMask | None = None
        self._path = ""
        self._size: tuple[int, int] | None = None  # of the last image

    @property
    def misfit(self) -> str:
        """Why the mask does not fit the last image; empty if it does."""
        mask = self._mask
        return mask.misfit(*self._size) if mask and self._size else ""

    def load(self, path: str) -> None:
        """Take the setting, if that has changed."""
        if path != self._path:
            self._mask = IgnoreMask.load(path) if path else IgnoreMask(np.zeros((1, 1)))
            self._path = path

    def take(self, mask: IgnoreMask) -> None:
        """One that is known not to fit raises ValueError, and the last one stays."""
        if self._size and (misfit := mask.misfit(*self._size)):
            raise ValueError(misfit)
        self._mask = mask

    def for_image(self, size: tuple[int, int]) -> IgnoreMask | None:
        """Give the mask for `Tracker.update`. An empty one takes an earlier one away."""
        self._size = size
        mask = self._mask
        if mask is None or mask.size == size:
            return mask
        return _empty(size)
