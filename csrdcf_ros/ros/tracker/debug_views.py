"""Draws and publishes the debug images on a thread of its own, and only while they are watched."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from sensor_msgs.msg import Image

from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.media import drawing
from csrdcf_ros.robot.tracking.pipeline import Outcome
from csrdcf_ros.ros.conversions.messages import to_image
from csrdcf_ros.ros.transport.qos import publisher
from csrdcf_ros.tracker import Inspection

_VIEWS = ("image", "reliability_map", "response", "channel_weights")


class DebugViews:
    """A frame that is still waiting to be drawn gives way to the next."""

    def __init__(self, node: Any, levels: Normalisation) -> None:
        self._node = node
        self._levels = levels
        self._to = {name: publisher(node, Image, f"~/debug/{name}", 2) for name in _VIEWS}
        self._painter = ThreadPoolExecutor(1, "csrdcf_debug")
        self._last: Future[None] | None = None

    def is_watched(self, view: str) -> bool:
        return bool(self._to[view].get_subscription_count())

    def show(self, outcome: Outcome, header: Any) -> None:
        views = list(filter(self.is_watched, _VIEWS))
        if not views or outcome.frame is None:
            return
        newest = next(reversed(outcome.trackers.values()), None)
        inspection = newest.inspect() if newest and views != ["image"] else None
        last = self._last
        self._last = self._painter.submit(self._paint, views, outcome, inspection, header)
        if last and not last.cancel() and last.done():
            last.result()  # so that its error is reported

    def close(self) -> None:
        self._painter.shutdown(cancel_futures=True)
        for each in self._to.values():
            self._node.destroy_publisher(each)

    def _paint(
        self, views: list[str], outcome: Outcome, inspection: Inspection | None, header: Any
    ) -> None:
        for view in views:
            if (image := self._draw(view, outcome, inspection)) is not None:
                self._to[view].publish(to_image(image, header))

    def _draw(self, view: str, outcome: Outcome, inspection: Inspection | None) -> Any:
        if view == "image" and outcome.frame is not None:
            results = {report.id: report.result for report in outcome.reports}
            return drawing.draw_tracks(drawing.render(outcome.frame, self._levels), results)
        if inspection is None:
            return None
        if view == "reliability_map":
            return drawing.draw_reliability_map(inspection.patch, inspection.reliability_map)
        if view == "response":
            return drawing.draw_response(inspection.response)
        return drawing.draw_channel_weights(inspection.channel_weights)
