"""Notices a camera that repeats its picture, and two cameras on one topic."""

from __future__ import annotations

import itertools
from collections import deque

import numpy as np

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.reasons import Reason

_KEPT = 4  # different pictures; a driver that hangs may hand out its buffers in turn
_FROZEN_SECONDS = 0.5  # without a new picture
_FROZEN_FRAMES = 3  # the same, so that a slow camera may repeat a picture
_LIVE_PICTURES = 3  # new ones that end a freeze; a key frame of a frozen stream is only one
_SWITCHES = 3  # between two sources, within 30 frames
_GRID = 24  # pixels along each side, which tell most pictures apart


def _is_same(one: Array, other: Array) -> bool:
    if one is other:
        return True
    if one.shape != other.shape:
        return False
    grid = np.s_[:: len(one) // _GRID + 1, :: one.shape[1] // _GRID + 1]
    if one[grid].tobytes() != other[grid].tobytes():
        return False
    return bool(np.array_equal(one, other, equal_nan=one.dtype.kind == "f"))


class CameraFaults:
    """Compression hides a camera's noise, so a repeated picture counts from any camera."""

    def __init__(self) -> None:
        self._pictures: deque[Array] = deque(maxlen=_KEPT)
        self._repeats = 0
        self._changed_at = 0.0
        self._needed_pictures = 0  # until the camera counts as live again
        self._sources: deque[tuple[str, int, int]] = deque(maxlen=30)

    def check(
        self, frame: Frame | None, frame_id: str, now: float, size: tuple[int, int]
    ) -> Reason | None:
        """Give a reason not to trust the picture. No frame stands for a new picture."""
        self._sources.append((frame_id, *size))
        if frame and any(_is_same(frame.pixels, each) for each in self._pictures):
            self._repeats += 1
        else:
            self._repeats = 0
            self._changed_at = now
            self._needed_pictures = max(self._needed_pictures - 1, 0)
            if frame:
                self._pictures.appendleft(frame.pixels)
        if self._repeats >= _FROZEN_FRAMES and now - self._changed_at > _FROZEN_SECONDS:
            self._needed_pictures = _LIVE_PICTURES
        if sum(a != b for a, b in itertools.pairwise(self._sources)) > _SWITCHES:
            return Reason.TWO_CAMERAS
        return Reason.FROZEN if self._needed_pictures else None
