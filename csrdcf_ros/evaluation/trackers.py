"""The trackers that can be evaluated: our presets, parameter files, and OpenCV's."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import cv2

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import PRESETS, TrackerConfig
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.core.text import suggestion
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.tracker import Tracker

_OPENCV = {"csrt": "TrackerCSRT_create", "kcf": "TrackerKCF_create", "nano": "TrackerNano_create"}
_NANO_MODELS = "nanotrack_backbone_sim.onnx", "nanotrack_head_sim.onnx"
NAMES = (*PRESETS, *_OPENCV)


class AnyTracker(Protocol):
    def init(self, frame: Array, box: Any, /) -> object: ...

    def update(self, frame: Array, /) -> TrackResult: ...


class OpenCVTracker:
    """OpenCV's tracker behind our interface. When it fails it gives no box.

    Args:
        models: TrackerNano's backbone and head. It alone has a score.
    """

    def __init__(self, name: str, models: tuple[Path, ...] = ()) -> None:
        create = getattr(cv2, _OPENCV[name])
        self._scored = bool(models)
        if not models:
            self._tracker = create()
            return
        settings = cv2.TrackerNano_Params()
        settings.backbone, settings.neckhead = map(str, models)
        try:
            self._tracker = create(settings)
        except cv2.error as error:
            raise ValueError(f"OpenCV cannot load the models in {models[0].parent}") from error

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
        score = float(self._tracker.getTrackingScore()) if self._scored else 1.0
        return TrackResult(Box(*map(float, box)), TrackState.TRACKING, score, 0.0)


def _nano(folder: Path | None) -> tuple[Path, ...]:
    models = tuple(folder / name for name in _NANO_MODELS) if folder else ()
    if not models or not all(path.is_file() for path in models):
        raise ValueError(f"nano needs --nano-models, a folder with {' and '.join(_NANO_MODELS)}")
    return models


@dataclass(frozen=True)
class TrackerSpec:
    """A named tracker; without a config it is OpenCV's of that name."""

    name: str
    config: TrackerConfig | None = None
    models: tuple[Path, ...] = ()

    @classmethod
    def named(cls, name: str, nano_models: Path | None = None) -> TrackerSpec:
        """From one of NAMES, in any letter case."""
        if name.lower() in PRESETS:
            return cls(name.lower(), TrackerConfig.preset(name))
        if name.lower() in _OPENCV:
            if not hasattr(cv2, _OPENCV[name.lower()]):
                raise ValueError(f"this OpenCV has no {name}; install opencv-contrib-python 4.7+")
            return cls(name.lower(), None, _nano(nano_models) if name.lower() == "nano" else ())
        raise ValueError(
            f"tracker {name!r} is neither a parameter file nor one of {', '.join(NAMES)}"
            + suggestion(name, NAMES)
        )

    def create(self) -> AnyTracker:
        return (
            OpenCVTracker(self.name, self.models) if self.config is None else Tracker(self.config)
        )
