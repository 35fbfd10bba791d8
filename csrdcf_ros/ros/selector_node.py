"""`selector_node`: shows the camera in stock RViz, and turns a drag or two clicks into a box."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from geometry_msgs.msg import Point as PointMessage
from geometry_msgs.msg import PointStamped
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import Marker, MarkerArray

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.init_region import check_box
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.settings import setting
from csrdcf_ros.media.drawing import render
from csrdcf_ros.msg import TargetBox
from csrdcf_ros.robot.canvas import Canvas, Clicks, Point
from csrdcf_ros.robot.tracking.health import Throttle
from csrdcf_ros.robot.tracking.settings import ViewerSettings
from csrdcf_ros.ros.conversions import markers
from csrdcf_ros.ros.conversions.messages import to_box, to_header
from csrdcf_ros.ros.conversions.poses import announce_frame
from csrdcf_ros.ros.runtime import parameters
from csrdcf_ros.ros.runtime.process import run, steady_timer
from csrdcf_ros.ros.transport.image_input import ImageInput
from csrdcf_ros.ros.transport.qos import MATCH_SECONDS, publisher
from csrdcf_ros.ros.ui.drag_surface import DragSurface
from csrdcf_ros.ros.ui.latest_tracks import LatestTracks


@dataclass(frozen=True)
class SelectorSettings(ViewerSettings):
    tracker: str = setting("csrdcf_tracker", "The tracker node's name.")
    display_rate: float = setting(15.0, "Pictures a second for RViz.", (0.1, 60))
    add_targets: bool = setting(False, "Each box adds a target, and replaces none.", live=True)


class SelectorNode(parameters.KeepsOverrides):
    def __init__(self) -> None:
        super().__init__("csrdcf_selector")
        self._settings = parameters.set_up(self, SelectorSettings)
        settings = self._settings.values
        self._throttle = Throttle(self.get_logger())
        self._clicks = Clicks()
        self._levels = Normalisation(settings)
        self._arrived: tuple[int, str, Callable[[], Frame]] | None = None
        self._canvas: Canvas | None = None
        self._header = to_header(0, "")  # of the frame on show
        self._tracks = LatestTracks(self, settings.tracker)
        self._band: Box | None = None
        self._drawn: set[tuple[str, int]] = set()
        self._gone: set[tuple[str, int]] = set()

        self._inits = publisher(self, TargetBox, f"{settings.tracker}/init")
        self._cloud = publisher(self, PointCloud2, "~/cloud", 1)
        self._markers = publisher(self, MarkerArray, "~/markers")
        self._images = ImageInput(self, lambda: self._settings.values, self._on_frame, self._drop)
        DragSurface(self, self._on_drag)
        subscribe = self.create_subscription
        for topic, take in (
            ("clicked_point", self._on_canvas_click),
            ("foxglove/cursor/click", self._on_stamped_click),
        ):
            subscribe(PointStamped, topic, take, 10)
            if self.resolve_topic_name(topic) != self.resolve_topic_name(f"/{topic}"):
                subscribe(PointStamped, f"/{topic}", partial(self._if_alone, topic, take), 10)
        for shown in {self._images.base_topic, self._images.subscription.topic}:
            subscribe(PointMessage, f"{shown}_mouse_left", self._on_click, 10)
        subscribe(PointMessage, f"{settings.tracker}/debug/image_mouse_left", self._on_click, 10)
        announce_frame(self, markers.FRAME)
        steady_timer(self, 1 / settings.display_rate, self._show)
        steady_timer(self, MATCH_SECONDS, self._images.subscription.match)

    def _drop(self, reason: str) -> None:
        self._throttle.warning(f"dropped a frame: {reason}")

    def _on_frame(self, stamp: int, frame_id: str, size: int, decode: Callable[[], Frame]) -> None:
        self._arrived = stamp, frame_id, decode

    def _show(self) -> None:
        if self._arrived is not None:
            stamp, frame_id, decode = self._arrived
            self._arrived = None
            try:
                frame = decode()
            except ValueError as error:
                self._drop(str(error))
                return
            self._canvas = Canvas(frame.width, frame.height)
            self._header = to_header(stamp, frame_id)
            if self._cloud.get_subscription_count():
                image = render(frame, self._levels, self._canvas.points)
                self._cloud.publish(markers.to_cloud(self._canvas, image))
        self._draw()

    def _draw(self) -> None:
        if self._canvas is None:
            return
        shown = markers.track_markers(self._canvas, self._tracks.reports())
        if self._band is not None:
            shown.append(markers.outline(self._canvas, self._band, "band", 0, (255, 255, 255)))
        # A slow RViz skips messages, so each one deletes all that was ever drawn and has gone.
        before = self._drawn
        self._drawn = {(marker.ns, marker.id) for marker in shown}
        self._gone = (self._gone | before) - self._drawn
        if shown or before:
            gone = [Marker(ns=ns, id=number, action=Marker.DELETE) for ns, number in self._gone]
            self._markers.publish(MarkerArray(markers=shown + gone))

    def _on_drag(self, corner: Point, opposite: Point, finished: bool) -> None:
        if self._canvas is None:
            return
        box = self._canvas.box(self._canvas.to_pixels(*corner), self._canvas.to_pixels(*opposite))
        self._band = None if finished else box
        self._draw()
        if finished:
            self._choose(box, self._canvas)

    def _if_alone(self, topic: str, take: Callable[[Any], None], click: PointStamped) -> None:
        """A click outside our namespace does not say which camera it is for."""
        listeners = self.get_subscriptions_info_by_topic(self.resolve_topic_name(f"/{topic}"))
        if sum(each.node_name == self.get_name() for each in listeners) > 1:
            self._throttle.warning(
                f"several selectors hear /{topic}; click on {self.resolve_topic_name(topic)}"
            )
        else:
            take(click)

    def _on_canvas_click(self, click: PointStamped) -> None:
        if self._canvas is not None and click.header.frame_id in (markers.FRAME, ""):
            x, y = self._canvas.to_pixels(click.point.x, click.point.y)
            self._on_click(PointMessage(x=x, y=y))

    def _on_stamped_click(self, click: PointStamped) -> None:
        self._on_click(click.point)

    def _on_click(self, pixel: PointMessage) -> None:
        if self._canvas is None:
            self._throttle.warning(self._images.explain_silence())
        elif corners := self._clicks.add((pixel.x, pixel.y), time.monotonic()):
            self._choose(self._canvas.box(*corners), self._canvas)

    def _choose(self, box: Box, canvas: Canvas) -> None:
        try:
            check_box(box, canvas.width, canvas.height)
        except ValueError as error:
            self.get_logger().warning(f"the box is refused: {error}")
            return
        if not self._inits.get_subscription_count():
            self.get_logger().warning(f"no tracker listens on {self._inits.topic_name}")
        id = self._tracks.new_id() if self._settings.values.add_targets else ""
        self._inits.publish(TargetBox(header=self._header, id=id, box=to_box(box)))


def main() -> int:
    return run(SelectorNode, SelectorSettings)


if __name__ == "__main__":
    raise SystemExit(main())
