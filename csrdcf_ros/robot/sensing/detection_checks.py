"""Counts a detector's boxes, and says why they are of no use."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.detections import read_hints
from csrdcf_ros.robot.sensing.detection_buffer import Detection

# A fault is reported once it has lasted so long, since a detector may miss the target for a while.
_MIN_SECONDS = 3.0
_MIN_MESSAGES = 5
_MIN_IOU = 0.1  # with a target; a face or a whole person still overlaps a box on the torso
_NETWORK_SIZE = "if they are in a network's input size, set hint_width, hint_height and hint_fit"


class _Streak:
    """Messages in a row that have one fault."""

    def __init__(self) -> None:
        self._began = math.inf
        self._count = 0

    def lasts(self, has_fault: bool) -> bool:
        now = time.monotonic()
        self._began = min(self._began, now) if has_fault else math.inf
        self._count = self._count + 1 if has_fault else 0
        return self._count >= _MIN_MESSAGES and now - self._began >= _MIN_SECONDS


class DetectionChecks:
    """Messages without a box say nothing, and neither begin nor end a fault."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        kinds = "messages", "dropped messages", "boxes", "filtered", "unreadable", "near a target"
        self.counts = dict.fromkeys(kinds, 0)
        self._filtered = _Streak()
        self._unreadable = _Streak()
        self._far = _Streak()

    def dropped(self, error: ValueError) -> None:
        self.counts["dropped messages"] += 1
        self._warn(f"dropped hints: {error}")

    def received(self, detections: Sequence[Detection], passed: int) -> None:
        self.counts["messages"] += 1
        self.counts["boxes"] += len(detections)
        self.counts["filtered"] += len(detections) - passed
        if detections and self._filtered.lasts(not passed):
            kinds = ", ".join(sorted({repr(str(each.kind)[:30]) for each in detections})[:8])
            score = max(each.score for each in detections)
            self._warn(
                f"no hint passes hint_classes and hint_min_score; set them to fit the detector's "
                f"classes ({kinds}) and scores (up to {score:.2f})"
            )

    def compare(self, boxes: Sequence[Box], targets: Sequence[Box]) -> None:
        """Check boxes in the image's pixels against the targets that are TRACKING."""
        readable = [pose.box for pose in read_hints(boxes)]
        self.counts["unreadable"] += len(boxes) - len(readable)
        if boxes and self._unreadable.lasts(not readable):
            self._warn(
                f"no hint can be read: {boxes[0]} is no box in pixels; if they are parts of the "
                "image's size, set hint_width and hint_height to 1"
            )
        near = sum(any(box.overlap(each) > _MIN_IOU for each in targets) for box in readable)
        self.counts["near a target"] += near
        if readable and targets and self._far.lasts(not near):
            self._warn(
                f"no hint lies near a target; {_NETWORK_SIZE}, and check that the detector sees "
                "this camera and this kind of target"
            )
