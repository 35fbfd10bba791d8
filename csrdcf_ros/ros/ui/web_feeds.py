"""What the web page shows beside the picture: diagnostics, the outline and debug images."""

from __future__ import annotations

import contextlib
import functools
import math
import time
from typing import Any

import cv2
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PolygonStamped
from sensor_msgs.msg import Image

from csrdcf_ros.media.decoding.raw import decode_raw
from csrdcf_ros.web.latest_messages import DEBUG_VIEWS, LatestMessages
from csrdcf_ros.web.wording import for_operator

_FORGOTTEN = 3.0  # seconds
_MAX_STATUSES = 100
_LONGEST = 500
_DEBUG_INTERVAL = 0.1
_MAX_POINTS = 1000


class Statuses:
    """Of the tracker, and of our other nodes in this namespace."""

    def __init__(self, node: Any, tracker: str) -> None:
        self._nodes = (
            node.resolve_topic_name(tracker)[1:] + ":",
            node.resolve_topic_name("csrdcf_")[1:],
        )
        self._latest: dict[str, tuple[float, list[dict[str, Any]]]] = {}
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_array, 10)

    @property
    def has_tracker(self) -> bool:
        """Whether the tracker has reported lately."""
        heard, _ = self._latest.get(self._nodes[0][:-1], (-math.inf, []))
        return time.monotonic() - heard < _FORGOTTEN

    def current(self) -> list[dict[str, Any]]:
        since = time.monotonic() - _FORGOTTEN
        self._latest = {node: entry for node, entry in self._latest.items() if entry[0] > since}
        return [status for _, statuses in self._latest.values() for status in statuses]

    def _on_array(self, array: DiagnosticArray) -> None:
        ours = [each for each in array.status if each.name.startswith(self._nodes)][:_MAX_STATUSES]
        if not ours:
            return
        node = ours[0].name.partition(": ")[0]
        statuses = [
            {
                "node": node.rpartition("/")[2].removeprefix("csrdcf_"),
                "subject": each.name.partition(": ")[2][:_LONGEST],
                "level": ord(each.level),
                "message": for_operator(each.message[:_LONGEST]),
                "values": {pair.key: pair.value for pair in each.values},
            }
            for each in ours
        ]
        self._latest[node] = time.monotonic(), statuses


class DebugFeeds:
    """The tracker draws them only while they have a subscriber."""

    def __init__(self, node: Any, tracker: str, latest: LatestMessages) -> None:
        self._node = node
        self._tracker = tracker
        self._latest = latest
        self._subscriptions: list[Any] = []
        self._posted = dict.fromkeys(DEBUG_VIEWS, 0.0)

    def match(self) -> None:
        node = self._node
        wanted = self._latest.debug_viewers
        if wanted and not self._subscriptions:
            for view in DEBUG_VIEWS:
                topic = f"{self._tracker}/debug/{view}"
                post = functools.partial(self._post, view)
                self._subscriptions.append(node.create_subscription(Image, topic, post, 1))
        while self._subscriptions and not wanted:
            node.destroy_subscription(self._subscriptions.pop())

    def _post(self, view: str, image: Image) -> None:
        if (now := time.monotonic()) - self._posted[view] > _DEBUG_INTERVAL:
            self._posted[view] = now
            with contextlib.suppress(ValueError):
                jpeg = cv2.imencode(".jpg", decode_raw(image).pixels)[1]
                self._latest.post(view, {}, jpeg.tobytes())


class OutlineFeed:
    """The verifier's outline of the followed target, while there are viewers."""

    def __init__(self, node: Any, tracker: str) -> None:
        self._node = node
        self._topic = f"{tracker}/outline"
        self._subscription: Any = None
        self._points: list[Any] = []
        self._time = 0.0

    def match(self, is_wanted: bool) -> None:
        if is_wanted and self._subscription is None:
            node = self._node
            self._subscription = node.create_subscription(
                PolygonStamped, self._topic, self._take, 1
            )
        elif not is_wanted and self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None

    def points(self) -> list[list[float]]:
        points = self._points if time.monotonic() - self._time < _FORGOTTEN else []
        return [[round(p.x, 1), round(p.y, 1)] for p in points if math.isfinite(p.x + p.y)]

    def _take(self, message: PolygonStamped) -> None:
        self._points = message.polygon.points[:_MAX_POINTS]
        self._time = time.monotonic()
