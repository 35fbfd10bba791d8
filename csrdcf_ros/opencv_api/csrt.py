"""The tracker behind the interface of OpenCV's `TrackerCSRT`."""

from __future__ import annotations

import math
from typing import Any

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.core.start import read_start
from csrdcf_ros.core.text import warn
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.tracker import Tracker


def _array(image: Any) -> Array:
    return image.get() if isinstance(image, cv2.UMat) else image


class TrackerCSRT:
    """Unlike OpenCV's, it finds a lost target again, so go on calling `update` after a failure.

    Args:
        parameters: a preset's name or a `TrackerConfig`. OpenCV's own do not apply.

    Attributes:
        result: all that is known of the last frame.
    """

    def __init__(self, parameters: Any = None) -> None:
        if not isinstance(parameters, TrackerConfig | str | None):
            warn("OpenCV's CSRT parameters are ignored; give a preset's name or a TrackerConfig")
            parameters = None
        self.result: TrackResult | None = None
        self._tracker = Tracker(parameters)
        self._mask: Array | None = None

    @classmethod
    def create(cls, parameters: Any = None) -> TrackerCSRT:
        return cls(parameters)

    def setInitialMask(self, mask: Array) -> None:
        """Non-zero on the target, over the box of the next `init`."""
        self._mask = (_array(mask) != 0).astype(np.uint8)

    def init(self, image: Array, boundingBox: Any) -> None:
        frame, mask = Frame(_array(image)), None
        if self._mask is not None:
            (x, y, width, height), _ = read_start(frame, boundingBox, None)
            across, down = width / self._mask.shape[1], height / self._mask.shape[0]
            place = np.array([[across, 0, x + (across - 1) / 2], [0, down, y + (down - 1) / 2]])
            mask = cv2.warpAffine(self._mask, place, (frame.width, frame.height))
        self.result, self._mask = self._tracker.init(frame, boundingBox, mask), None

    def update(self, image: Array) -> tuple[bool, tuple[int, int, int, int]]:
        """Whether it has the target, and whole pixels within the image; all 0 while LOST."""
        frame = Frame(_array(image))
        self.result = self._tracker.update(frame)
        if self.result.state == TrackState.LOST:
            return False, (0, 0, 0, 0)
        x, y, width, height = self.result.box.intersection(Box(0, 0, frame.width, frame.height))
        left, top = min(round(x), frame.width - 1), min(round(y), frame.height - 1)
        return True, (left, top, max(round(x + width) - left, 1), max(round(y + height) - top, 1))

    def getTrackingScore(self) -> float:
        """The last frame's confidence."""
        return self.result.confidence if self.result else math.nan


TrackerCSRT_create = TrackerCSRT.create
