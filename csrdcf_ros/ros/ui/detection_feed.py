"""A detector's newest boxes, for the web page to offer."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from typing import Any

from csrdcf_ros.core.detections import read_hints
from csrdcf_ros.robot.sensing.detection_buffer import in_image, wanted
from csrdcf_ros.robot.sensing.message_fields import from_detections
from csrdcf_ros.robot.tracking.settings import HintSettings
from csrdcf_ros.ros.conversions.detections import vision_messages
from csrdcf_ros.ros.conversions.messages import nanoseconds
from csrdcf_ros.ros.transport.qos import MatchedSubscription
from csrdcf_ros.web.frame_history import FrameHistory

MAX_OFFERED = 30  # the largest
_FORGOTTEN = 1.0  # seconds
_MAX_LABEL = 40


class DetectionFeed:
    """It subscribes to `hints` while there are viewers."""

    def __init__(self, node: Any, settings: Callable[[], HintSettings]) -> None:
        self._node = node
        self._settings = settings
        self._subscription: MatchedSubscription | None = None
        self._message: Any = None
        self._arrival = 0.0

    def match(self, is_wanted: bool) -> None:
        vision = vision_messages()
        if self._subscription and is_wanted:
            self._subscription.match()
        elif self._subscription:
            self._subscription.close()
            self._subscription = None
        elif is_wanted and vision:
            node = self._node
            topic = node.resolve_topic_name("hints")
            kind = vision.Detection2DArray
            self._subscription = MatchedSubscription(node, kind, topic, self._take, depth=1)

    def offers(self, history: FrameHistory) -> list[dict[str, Any]]:
        """Give the boxes from left to right, each with the picture that it was found on."""
        if self._message is None or time.monotonic() - self._arrival > _FORGOTTEN:
            return []
        picture = history.newest()
        with contextlib.suppress(ValueError):  # its stamp is 0, or from another clock
            picture = history.nearest(nanoseconds(self._message.header.stamp))
        settings = self._settings()
        found = from_detections(self._message)
        found.sort(key=lambda each: -each.box.area)
        offers: list[dict[str, Any]] = []
        for each in found[:MAX_OFFERED]:
            boxes = [in_image(box, picture.size, settings) for box in wanted([each], settings)]
            label = (each.kind or "object")[:_MAX_LABEL]
            for pose in read_hints(boxes):
                offers.append({"box": pose.box, "label": label, "picture": picture.number})
        return sorted(offers, key=lambda each: each["box"].centre)

    def _take(self, message: Any) -> None:
        self._message = message
        self._arrival = time.monotonic()
