"""Pairs depth images with colour frames, and checks them."""

from __future__ import annotations

import functools
import itertools
import statistics
import threading
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, Stamped

_KEPT = 16
_KEPT_FRAMES = 256
_USUAL_AGE = 0.1  # seconds
_OLDEST = 0.5  # seconds
_MAX_WAIT = 0.1
_FARTHEST = 150.0  # metres, for nine tenths of an image
_NEAREST = 0.03  # the same


class DepthImage(NamedTuple):
    stamp: int
    arrival: float
    frame_id: str
    decode: Callable[[], Array]


class Pair(NamedTuple):
    pixels: Array
    age: float  # seconds before the frame
    warning: str
    is_aligned: bool


def checked(pixels: Array) -> Array:
    if pixels.ndim != 2 or pixels.dtype.char not in "Hfd":
        raise ValueError("expected the encoding 16UC1 (millimetres) or 32FC1 (metres)")
    some = pixels[:: len(pixels) // 16 + 1, :: pixels.shape[1] // 16 + 1]
    some = some[np.isfinite(some) & (some > 0)]
    is_float = pixels.dtype.kind == "f"
    if len(some) > 20:
        near, far = np.sort(some)[[len(some) // 10, -len(some) // 10]] * (1 if is_float else 0.001)
        if far < _NEAREST or near > _FARTHEST:
            raise ValueError(
                f"the depth is in the wrong unit: it puts the scene at {near:.3g} to {far:.3g} m; "
                "16UC1 must be millimetres, and 32FC1 metres"
            )
    return pixels


class DepthBuffer:
    """The last few depth images. Times other than stamps are a steady clock's. Thread-safe.

    Attributes:
        expected_on: the topic, if the user has named one. Depth that never comes is then a fault.
    """

    def __init__(self) -> None:
        self.expected_on = ""
        self._images: deque[DepthImage] = deque(maxlen=_KEPT)
        self._frames: deque[int] = deque(maxlen=_KEPT_FRAMES)
        self._period = 0.0
        self._changed = threading.Condition()

    @property
    def in_use(self) -> bool:
        return bool(self._images or self.expected_on)

    def add(self, stamp: int, now: float, frame_id: str, decode: Callable[[], Array]) -> None:
        """`decode` runs only if the image is used, and may raise ValueError."""
        with self._changed:
            once = functools.cache(lambda: checked(decode()))
            self._images.append(DepthImage(stamp, now, frame_id, once))
            gaps = [b.stamp - a.stamp for a, b in itertools.pairwise(self._images)]
            self._period = statistics.median(gaps) / SECOND if gaps else 0.0
            self._changed.notify_all()

    def note_frame(self, stamp: int) -> None:
        with self._changed:
            self._frames.append(stamp)
            self._changed.notify_all()

    def wait_for(self, stamp: int) -> None:
        """Wait for a depth image that is due with this frame, but never past the next frame."""

        def is_due() -> bool:
            age = (stamp - self._images[-1].stamp) / SECOND if self._images else 0
            return self._frames[-1] == stamp and 0.9 * self._period < age < 1.1 * self._period

        with self._changed:
            frames = self._frames
            gap = (frames[-1] - frames[-2]) / SECOND if len(frames) > 1 else 0.0
            self._changed.wait_for(lambda: not is_due(), min(max(0.7 * gap, 0), _MAX_WAIT))

    def pair(self, frame: Stamped, max_age: float) -> Pair:
        """The depth for a frame. A ValueError says why there is none."""
        stamp = frame.stamp
        arrival = frame.arrival
        frame_id = frame.frame_id
        with self._changed:
            images = list(self._images)[::-1]
            frames = set(self._frames)
        if not images:
            raise ValueError(f"none has come on {self.expected_on}; check that name and the driver")
        # A caller that asks for less than the usual gets just that.
        limit = max_age if max_age < _USUAL_AGE else max(max_age, _OLDEST)
        image = min(images, key=lambda each: abs(each.stamp - stamp))
        newest = images[0]
        age = (stamp - image.stamp) / SECOND
        warning = ""
        timeout = max(2.5 * self._period, max_age) if len(images) > 1 else limit
        if abs(age) > max_age and arrival - newest.arrival > timeout:
            raise ValueError(f"the depth stopped {arrival - newest.arrival:.1f} s ago")
        if abs(age) > limit:
            # Depth that is only late has the stamps of earlier frames.
            if newest.stamp in frames or limit < _USUAL_AGE or arrival - newest.arrival > limit:
                raise ValueError(f"the depth is {age:.2f} s behind the image; cut its delay")
            warning = (
                f"the depth's stamps are {-age:+.2f} s off the image's, so they are paired as they "
                "arrive; give both one clock"
            )
            image = min(images, key=lambda each: abs(each.arrival - arrival))
            age = arrival - image.arrival
        elif abs(age) > max_age:
            warning = f"the depth is up to {abs(age):.2f} s apart from the image; raise its rate"
        is_aligned = len({image.frame_id.lstrip("/"), frame_id.lstrip("/")} - {""}) < 2
        if not is_aligned:
            warning = (
                f"the depth is in the frame {image.frame_id[:80]!r} and the image in "
                f"{frame_id[:80]!r}, so it may not be aligned; use the driver's aligned depth"
            )
        return Pair(image.decode(), age, warning, is_aligned)
