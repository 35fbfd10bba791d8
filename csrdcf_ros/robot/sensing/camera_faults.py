"""Notices a camera that repeats its picture, and two cameras on one topic."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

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


class _Picture(NamedTuple):
    """Pixels, and a sparse sample of them, so that a comparison seldom reads an old frame."""

    pixels: Array
    sample: bytes

    @classmethod
    def of(cls, pixels: Array) -> _Picture:
        down = pixels.shape[0] // _GRID + 1
        across = pixels.shape[1] // _GRID + 1
        return cls(pixels, pixels[::down, ::across].tobytes())

    def is_same(self, other: _Picture) -> bool:
        if self.sample != other.sample:
            return False
        if self.pixels is other.pixels:
            return True
        has_floats = self.pixels.dtype.kind == "f"
        return bool(np.array_equal(self.pixels, other.pixels, equal_nan=has_floats))


class CameraFaults:
    """Compression hides a camera's noise, so a repeated picture counts from any camera."""

    def __init__(self) -> None:
        self._pictures: deque[_Picture] = deque(maxlen=_KEPT)
        self._repeats = 0
        self._changed_at = 0.0
        self._needed_pictures = 0  # until the camera counts as live again
        self._source: tuple[str, tuple[int, int]] | None = None
        self._switches: deque[bool] = deque(maxlen=29)

    def check(
        self, frame: Frame | None, frame_id: str, now: float, size: tuple[int, int]
    ) -> Reason | None:
        """Give a reason not to trust the picture. No frame stands for a new picture."""
        source = frame_id, size
        self._switches.append(self._source not in (None, source))
        self._source = source
        picture = _Picture.of(frame.pixels) if frame else None
        if picture and any(map(picture.is_same, self._pictures)):
            self._repeats += 1
        else:
            self._repeats = 0
            self._changed_at = now
            self._needed_pictures = max(self._needed_pictures - 1, 0)
            if picture:
                self._pictures.appendleft(picture)
        if self._repeats >= _FROZEN_FRAMES and now - self._changed_at > _FROZEN_SECONDS:
            self._needed_pictures = _LIVE_PICTURES
        if sum(self._switches) > _SWITCHES:
            return Reason.TWO_CAMERAS
        return Reason.FROZEN if self._needed_pictures else None
