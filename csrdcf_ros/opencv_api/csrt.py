"""The tracker behind the interface of OpenCV's `TrackerCSRT`."""

from __future__ import annotations

import contextlib
import math
from typing import Any

import cv2
import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.init_region import MIN_AREA, MIN_SIDE, read_start
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.opencv_api.params import TrackerCSRT_Params, config_from
from csrdcf_ros.tracker import Tracker


def _array(image: Any) -> Array:
    return image.get() if isinstance(image, cv2.UMat) else image


def _enlarged(box: Any) -> tuple[Any, tuple[float, float]]:
    """OpenCV takes a box of a few pixels, so we track it with a margin. Give the way back too."""
    with contextlib.suppress(TypeError, ValueError):  # `Tracker.init` names what is wrong
        given = Box(*map(float, box))
        if min(given.width, given.height) >= MIN_SIDE and given.area < MIN_AREA:
            width, height = (max(side, math.sqrt(MIN_AREA)) for side in given[2:])
            zoom = given.width / width, given.height / height
            return Box.around(*given.centre, width, height), zoom
    return box, (1.0, 1.0)


class TrackerCSRT:
    """Unlike OpenCV's, it finds a lost target again, so go on calling `update` after a failure.

    Args:
        parameters: a preset's name or a `TrackerConfig`. Or OpenCV's parameter object, `Params`.

    Attributes:
        result: all that is known of the last frame.
    """

    Params = TrackerCSRT_Params

    def __init__(self, parameters: Any = None) -> None:
        if not isinstance(parameters, TrackerConfig | str | None):
            parameters = config_from(parameters)
        self.result: TrackResult | None = None
        self._tracker = Tracker(parameters)
        self._mask: Array | None = None
        self._zoom = 1.0, 1.0  # from the tracked box to the user's

    @classmethod
    def create(cls, parameters: Any = None) -> TrackerCSRT:
        """A new tracker. `TrackerCSRT_create` is the same."""
        return cls(parameters)

    def setInitialMask(self, mask: Array) -> None:
        """Non-zero on the target, over the box of the next `init`."""
        self._mask = (_array(mask) != 0).astype(np.uint8)

    def init(self, image: Array, boundingBox: Any) -> None:
        """Start on a box of x, y, width and height."""
        frame = Frame(_array(image))
        mask = None
        boundingBox, zoom = _enlarged(boundingBox)
        if self._mask is not None:
            (x, y, width, height), _ = read_start(frame, boundingBox, None)
            across = width / self._mask.shape[1]
            down = height / self._mask.shape[0]
            place = np.array([[across, 0, x + (across - 1) / 2], [0, down, y + (down - 1) / 2]])
            mask = cv2.warpAffine(self._mask, place, (frame.width, frame.height))
        self.result = self._tracker.init(frame, boundingBox, mask)
        self._mask = None
        self._zoom = zoom

    def update(self, image: Array) -> tuple[bool, tuple[int, int, int, int]]:
        """Whether it has the target, and whole pixels within the image; all 0 while LOST."""
        frame = Frame(_array(image))
        self.result = self._tracker.update(frame)
        if self.result.state == TrackState.LOST:
            return False, (0, 0, 0, 0)
        box = Pose.of(self.result.box).scaled(*self._zoom).box
        x, y, width, height = box.intersection(Box(0, 0, frame.width, frame.height))
        left = min(round(x), frame.width - 1)
        top = min(round(y), frame.height - 1)
        return True, (left, top, max(round(x + width) - left, 1), max(round(y + height) - top, 1))

    def getTrackingScore(self) -> float:
        """The last frame's confidence."""
        return self.result.confidence if self.result else math.nan


TrackerCSRT_create = TrackerCSRT.create
