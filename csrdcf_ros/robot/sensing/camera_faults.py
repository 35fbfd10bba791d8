"""Notices a camera that repeats its picture, and two cameras on one topic."""

from __future__ import annotations

import itertools
from collections import deque

import numpy as np

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.reasons import Reason

_NOISY_FRAMES, _NOISY_SHARE = 4, 0.15  # in a row, in which so many of the pixels flicker
_FAINT, _MOST, _FEW = 0.05, 0.3, 0.03  # of the brightest value; and two shares of the pixels
_BACK_ODDS = 1.5  # noise turns back twice as often as it goes on, and fast motion as often
_FROZEN_SECONDS, _FROZEN_FRAMES = 0.5, 3
_SWITCHES = 3
_STILL = "the picture has stopped changing; unless the camera is simulated, it is frozen"


def _some(pixels: Array) -> Array:
    some = pixels[:: len(pixels) // 24 + 1, :: pixels.shape[1] // 24 + 1]
    if some.dtype.kind == "f":
        some = np.where(abs(some) < np.float32(1e9), some, 0)
    return some.astype(np.float32)


class CameraFaults:
    """Only a camera that has shown noise is surely frozen: a simulated one may well stand still."""

    def __init__(self) -> None:
        self._last = self._step = np.empty(0, np.float32)
        self._noisy = self._repeats = 0
        self._changed, self._has_moved = 0.0, False
        self._sources: deque[tuple[str, int, int]] = deque(maxlen=30)

    def check(
        self, frame: Frame | None, frame_id: str, now: float, size: tuple[int, int]
    ) -> tuple[Reason | None, str]:
        """Give a reason not to advance, and a warning. No frame stands for a new picture."""
        self._sources.append((frame_id, *size))
        if frame is None or self._changes(_some(frame.pixels)):
            self._repeats, self._changed = 0, now
        else:
            self._repeats += 1
        if sum(a != b for a, b in itertools.pairwise(self._sources)) > _SWITCHES:
            return Reason.TWO_CAMERAS, Reason.TWO_CAMERAS.value
        if self._repeats < _FROZEN_FRAMES or now - self._changed <= _FROZEN_SECONDS:
            return None, ""
        if self._noisy >= _NOISY_FRAMES:
            return Reason.FROZEN, Reason.FROZEN.value
        return None, _STILL * self._has_moved

    def _changes(self, some: Array) -> bool:
        """Also count the frames in a row whose pixels go faintly up and down."""
        last, self._last = self._last, some
        if some.shape != last.shape:
            self._step = np.zeros_like(some)
            return True
        step = some - last
        share = int(np.count_nonzero(step)) / step.size
        if not share:
            return False
        self._has_moved |= share > _MOST
        if self._noisy < _NOISY_FRAMES:
            faint = np.maximum(abs(step), abs(self._step)) < _FAINT * some.max()
            turns = (step * self._step)[faint]
            back, onward = (turns < 0).sum(), (turns > 0).sum()
            flickers = back > max(_NOISY_SHARE * step.size, _BACK_ODDS * onward)
            self._noisy = self._noisy + 1 if flickers else 0
        elif share < _FEW:  # a part of the picture moves, and the rest has no noise
            self._noisy = 0
        self._step = step
        return True
