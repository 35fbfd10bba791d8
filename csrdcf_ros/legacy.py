"""The interface of `cv2.legacy`: `init` tells whether it worked, and boxes are floats."""

from __future__ import annotations

from typing import Any

import numpy as np

from csrdcf_ros.core.text import warn
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.opencv_api import csrt

__all__ = [
    "MultiTracker",
    "MultiTracker_create",
    "TrackerCSRT",
    "TrackerCSRT_create",
    "upgradeTrackingAPI",
]


class TrackerCSRT:
    """Unlike OpenCV's, it can be started again. A refused box gives False and a warning."""

    def __init__(self, parameters: Any = None) -> None:
        self._tracker = csrt.TrackerCSRT(parameters)

    @classmethod
    def create(cls, parameters: Any = None) -> TrackerCSRT:
        return cls(parameters)

    def setInitialMask(self, mask: Array) -> None:
        self._tracker.setInitialMask(mask)

    def init(self, image: Array, boundingBox: Any) -> bool:
        try:
            self._tracker.init(image, boundingBox)
        except ValueError as error:
            warn(str(error))
            return False
        return True

    def update(self, image: Array) -> tuple[bool, tuple[float, ...]]:
        """False before `init`, while LOST, and for the missing frame at a video's end."""
        if self._tracker.result is None or image is None:
            return False, (0.0,) * 4
        found, box = self._tracker.update(image)
        return found, tuple(map(float, box))

    def clear(self) -> None:
        self._tracker.result = None

    def empty(self) -> bool:
        return False

    def getDefaultName(self) -> str:
        return "CSRT"


class MultiTracker:
    """Several trackers on one video. They may be ours or OpenCV's, of either interface."""

    def __init__(self) -> None:
        self._trackers: list[Any] = []
        self._boxes: list[Any] = []

    @classmethod
    def create(cls) -> MultiTracker:
        """A new one. `MultiTracker_create` is the same."""
        return cls()

    def add(self, newTracker: Any, image: Array, boundingBox: Any) -> bool:
        """Start a tracker on a box, and keep it if that worked."""
        if newTracker.init(image, boundingBox) is False:
            return False
        self._trackers.append(newTracker)
        self._boxes.append(boundingBox)
        return True

    def update(self, image: Array) -> tuple[bool, Any]:
        """Whether all targets were found, and a row for each, which is 0 for one that is LOST."""
        results = [tracker.update(image) for tracker in self._trackers]
        self._boxes = [box for _, box in results]
        return all(found for found, _ in results), self.getObjects()

    def getObjects(self) -> Any:
        """The last boxes, one a row."""
        return np.array(self._boxes, float) if self._boxes else ()

    def clear(self) -> None:
        self._trackers = []
        self._boxes = []

    def empty(self) -> bool:
        return not self._trackers


def upgradeTrackingAPI(legacy_tracker: TrackerCSRT) -> csrt.TrackerCSRT:
    return legacy_tracker._tracker


TrackerCSRT_create = TrackerCSRT.create
MultiTracker_create = MultiTracker.create
