"""The trackers that can be evaluated: our presets, parameter files, and OpenCV's."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import cv2

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import PRESETS, TrackerConfig
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.core.text import suggestion
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.tracker import Tracker

_OPENCV = {"csrt": "TrackerCSRT_create", "kcf": "TrackerKCF_create"}
NAMES = (*PRESETS, *_OPENCV)


class AnyTracker(Protocol):
    def init(self, frame: Array, box: Any, /) -> object: ...

    def update(self, frame: Array, /) -> TrackResult: ...


class OpenCVTracker:
    """OpenCV's tracker behind our interface. When it fails it gives no box, and it has no score."""

    def __init__(self, name: str) -> None:
        self._tracker = getattr(cv2, _OPENCV[name])()

    def init(self, frame: Array, box: Any) -> None:
        try:
            self._tracker.init(frame, tuple(round(float(value)) for value in box))
        except cv2.error as error:
            raise ValueError(f"OpenCV refuses the box {Box(*box)}") from error

    def update(self, frame: Array) -> TrackResult:
        try:
            found, box = self._tracker.update(frame)
        except cv2.error:
            found = False
        if not found:
            return TrackResult(Box(0, 0, 0, 0), TrackState.LOST, 0.0, 0.0)
        return TrackResult(Box(*map(float, box)), TrackState.TRACKING, 1.0, 0.0)


@dataclass(frozen=True)
class Contender:
    """A named tracker; without a config it is OpenCV's of that name."""

    name: str
    config: TrackerConfig | None = None

    @classmethod
    def named(cls, name: str) -> Contender:
        """From one of NAMES, in any letter case."""
        if name.lower() in PRESETS:
            return cls(name.lower(), TrackerConfig.preset(name))
        if name.lower() in _OPENCV:
            if not hasattr(cv2, _OPENCV[name.lower()]):
                raise ValueError(f"{name} needs OpenCV's contrib modules: opencv-contrib-python")
            return cls(name.lower())
        raise ValueError(
            f"tracker {name!r} is neither a parameter file nor one of {', '.join(NAMES)}"
            + suggestion(name, NAMES)
        )

    def create(self) -> AnyTracker:
        return OpenCVTracker(self.name) if self.config is None else Tracker(self.config)
