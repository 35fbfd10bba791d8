"""Holds a detector's newest boxes until the tracker's next frame. Nobody waits for them."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import NamedTuple

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.detections import MAX_HINTS
from csrdcf_ros.identity.leads import assignment_solver
from csrdcf_ros.identity.trail import MOST_SECONDS
from csrdcf_ros.robot.frame_buffer import SECOND
from csrdcf_ros.robot.node_settings import NodeSettings


class Detection(NamedTuple):
    box: Box
    kind: str | None = None
    score: float = 1.0


class StampedHints(NamedTuple):
    boxes: list[Box]
    stamp: int


def wanted(detections: Sequence[Detection], settings: NodeSettings) -> list[Box]:
    """A detection with no class passes: its detector knows only one."""
    if len(detections) > MAX_HINTS:
        raise ValueError(f"{len(detections)} detections are past the limit of {MAX_HINTS}")
    kinds = {kind.strip().casefold() for kind in settings.hint_classes.split(",")} - {""}
    return [
        each.box
        for each in detections
        if (each.score >= settings.hint_min_score or not settings.hint_min_score)
        and (not kinds or each.kind is None or each.kind.casefold() in kinds)
    ]


class HintBox:
    """Thread-safe."""

    def __init__(self) -> None:
        self._waiting: StampedHints | None = None
        self._lock = threading.Lock()

    def add(self, boxes: list[Box], stamp: int) -> None:
        assignment_solver()  # so that a track that starts later does not wait for the import
        with self._lock:
            self._waiting = StampedHints(boxes, stamp)

    def take(self, now: int) -> StampedHints | None:
        """The hints for the frame with this stamp or an earlier one. Stamp 0 means this frame."""
        with self._lock:
            hints, self._waiting = self._waiting, None
            if hints is None or not hints.stamp:
                return hints and hints._replace(stamp=now)
            age = (now - hints.stamp) / SECOND
            if abs(age) > MOST_SECONDS:
                raise ValueError(
                    f"they are stamped {abs(age):.1f} s {'before' if age > 0 else 'after'} the "
                    f"image, and the limit is {MOST_SECONDS:g} s; the detector must copy its "
                    "image's stamp, and keep up"
                )
            if age < -0.001:  # their frame is yet to come
                self._waiting, hints = hints, None
            return hints
