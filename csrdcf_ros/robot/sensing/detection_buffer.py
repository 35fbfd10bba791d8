"""Holds a detector's newest boxes until the tracker's next frame. Nobody waits for them."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.detections import MAX_HINTS
from csrdcf_ros.identity.hypotheses.latency import MAX_SECONDS
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.tracking.settings import HintSettings

_MAX_WAITING = 64  # messages; those stamped when they were sent are ahead of a delayed camera


class Detection(NamedTuple):
    box: Box
    kind: str | None = None
    score: float = 1.0

    def is_of(self, kinds: set[str]) -> bool:
        """One with no class is of any, as its detector knows only one. `kinds` are casefolded."""
        return not self.kind or self.kind.strip().casefold() in kinds

    def is_sure(self, settings: HintSettings) -> bool:
        return self.score >= settings.hint_min_score or not settings.hint_min_score


class StampedHints(NamedTuple):
    boxes: list[Box]
    stamp: int
    detections: Sequence[Detection] = ()  # of every class, for a target to start on


def wanted(detections: Sequence[Detection], settings: HintSettings) -> list[Box]:
    if len(detections) > MAX_HINTS:
        raise ValueError(f"{len(detections)} detections are past the limit of {MAX_HINTS}")
    kinds = {kind.strip().casefold() for kind in settings.hint_classes.split(",")} - {""}
    return [
        each.box
        for each in detections
        if each.is_sure(settings) and (not kinds or each.is_of(kinds))
    ]


def in_image(box: Box, image_size: tuple[int, int], settings: HintSettings) -> Box:
    """From the pixels of the detector's network input to those of the image."""
    if not (settings.hint_width and settings.hint_height):
        return box
    width, height = image_size
    fit = settings.hint_fit
    x_zoom = width / settings.hint_width
    y_zoom = height / settings.hint_height
    if fit != "stretched":
        x_zoom = y_zoom = min(x_zoom, y_zoom) if fit == "cropped" else max(x_zoom, y_zoom)
    box = box.scaled(x_zoom, y_zoom)
    if fit == "padded":
        return box
    left = (width - settings.hint_width * x_zoom) / 2
    top = (height - settings.hint_height * y_zoom) / 2
    return box._replace(x=box.x + left, y=box.y + top)


class DetectionBuffer:
    """Thread-safe."""

    def __init__(self) -> None:
        self._waiting: deque[StampedHints] = deque(maxlen=_MAX_WAITING)
        self._lock = threading.Lock()

    def add(self, boxes: list[Box], stamp: int, detections: Sequence[Detection] = ()) -> None:
        with self._lock:
            self._waiting.append(StampedHints(boxes, stamp, detections))

    def take(self, now: int) -> StampedHints | None:
        """The newest hints whose frame has come. Stamp 0 means this frame."""
        hints = None
        age = 0.0
        with self._lock:
            while self._waiting:
                stamp = self._waiting[0].stamp or now
                if -MAX_SECONDS <= (now - stamp) / SECOND < -0.001:
                    break
                hints = self._waiting.popleft()._replace(stamp=stamp)
                age = (now - stamp) / SECOND
        if abs(age) > MAX_SECONDS:
            raise ValueError(
                f"they are stamped {abs(age):.1f} s {'before' if age > 0 else 'after'} the "
                f"image, and the limit is {MAX_SECONDS:g} s; the detector must copy its "
                "image's stamp, and keep up"
            )
        return hints
