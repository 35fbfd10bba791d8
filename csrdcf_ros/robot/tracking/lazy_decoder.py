"""Decodes as little of a compressed stream as its users need."""

from __future__ import annotations

import math

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.decoding.compressed import Compressed
from csrdcf_ros.robot.tracking.frame_buffer import Stamped


class LazyDecoder:
    """A picture that repeats the last one is decoded once, even for nobody: it may be frozen."""

    def __init__(self) -> None:
        self._payload = b""
        self._reduction = 1
        self._frame: Frame | None = None

    def unpack(self, stamped: Stamped, spacing: float) -> tuple[Frame | None, tuple[int, int]]:
        """The frame with pixels at most so far apart, or none for infinity; and its size."""
        picture = stamped.decode
        if not isinstance(picture, Compressed):
            frame = picture()
            return frame, (frame.width, frame.height)
        if picture.payload != self._payload:
            self._payload = picture.payload
            self._frame = None
            if math.isinf(spacing):
                return None, picture.size
        reduction = picture.reduction(spacing)
        if self._frame is None or reduction < self._reduction:
            self._frame = picture(reduction)
            self._reduction = reduction
        return self._frame, (self._frame.width, self._frame.height)
