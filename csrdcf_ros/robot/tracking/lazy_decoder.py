"""Decodes as little of a compressed stream as its users need."""

from __future__ import annotations

import contextlib
import math
from collections import deque
from collections.abc import Callable

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.decoding.compressed import Compressed
from csrdcf_ros.robot.tracking.frame_buffer import Stamped

_KEPT = 8  # enough to show a camera's noise


class LazyDecoder:
    """A picture that repeats the last one is decoded only once.

    Args:
        review: is shown the last frames that nobody needed, once the picture stands still. Only
            their noise can tell a frozen camera from a simulated one.
    """

    def __init__(self, review: Callable[[Stamped, Frame], object]) -> None:
        self._review = review
        self._unseen: deque[Stamped] = deque(maxlen=_KEPT)
        self._payload, self._reduction = b"", 1
        self._frame: Frame | None = None

    def unpack(self, stamped: Stamped, spacing: float) -> tuple[Frame | None, tuple[int, int]]:
        """The frame with pixels at most so far apart, or none for infinity; and its size."""
        picture = stamped.decode
        if not isinstance(picture, Compressed):
            frame = picture()
        elif picture.payload == self._payload:
            self._catch_up()
            frame = self._decoded(picture, picture.reduction(spacing))
        else:
            self._payload, self._frame = picture.payload, None
            if math.isinf(spacing):
                self._unseen.append(stamped)
                return None, picture.size
            self._unseen.clear()
            frame = self._decoded(picture, picture.reduction(spacing))
        return frame, (frame.width, frame.height)

    def _decoded(self, picture: Compressed, reduction: int) -> Frame:
        if self._frame is None or reduction < self._reduction:
            self._frame, self._reduction = picture(reduction), reduction
        return self._frame

    def _catch_up(self) -> None:
        while self._unseen:
            stamped, self._frame = self._unseen.popleft(), None
            with contextlib.suppress(ValueError):
                self._frame, self._reduction = stamped.decode(), 1
                self._review(stamped, self._frame)
