"""An interactive-marker server with one invisible marker, over which RViz reports drags."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from visualization_msgs.msg import (
    InteractiveMarker,
    InteractiveMarkerControl,
    InteractiveMarkerFeedback,
    InteractiveMarkerPose,
    InteractiveMarkerUpdate,
    Marker,
)
from visualization_msgs.srv import GetInteractiveMarkers

from csrdcf_ros.robot.canvas import Drag, Point
from csrdcf_ros.ros.conversions.markers import FRAME
from csrdcf_ros.ros.transport.qos import publisher

_BURST = 100  # RViz sends feedback in bursts


def _surface() -> InteractiveMarker:
    cube = Marker(type=Marker.CUBE)  # its alpha of 0 hides it, but it still takes the mouse
    cube.scale.x = 100.0
    cube.scale.y = 100.0
    cube.scale.z = 0.001
    control = InteractiveMarkerControl(name="drag", always_visible=True, markers=[cube])
    control.interaction_mode = InteractiveMarkerControl.MOVE_PLANE
    control.orientation.w = control.orientation.y = math.sqrt(0.5)  # the plane of x and y
    surface = InteractiveMarker(name="canvas", scale=1.0, controls=[control])
    surface.header.frame_id = FRAME
    surface.pose.position.z = 0.1
    return surface


class DragSurface:
    """Calls `dragged` with two corners in metres, and whether the mouse has been let go."""

    def __init__(self, node: Any, dragged: Callable[[Point, Point, bool], None]) -> None:
        self._dragged = dragged
        self._surface = _surface()
        self._sequence = 0
        self._drag: Drag | None = None
        self._server = node.get_fully_qualified_name()
        self._updates = publisher(node, InteractiveMarkerUpdate, "~/update", _BURST)
        node.create_subscription(InteractiveMarkerFeedback, "~/feedback", self._on_feedback, _BURST)
        node.create_service(GetInteractiveMarkers, "~/get_interactive_markers", self._on_request)

    def _on_request(self, request: Any, response: Any) -> Any:
        response.sequence_number = self._sequence
        response.markers = [self._surface]
        return response

    def _on_feedback(self, feedback: InteractiveMarkerFeedback) -> None:
        marker = (feedback.pose.position.x, feedback.pose.position.y)
        event = feedback.event_type
        if event == feedback.MOUSE_DOWN:
            mouse = feedback.mouse_point.x, feedback.mouse_point.y
            self._drag = Drag(mouse, marker) if feedback.mouse_point_valid else None
        elif event in (feedback.POSE_UPDATE, feedback.MOUSE_UP) and self._drag is not None:
            self._dragged(*self._drag.corners(marker), event == feedback.MOUSE_UP)
        if event == feedback.MOUSE_UP:  # it can come alone
            self._drag = None
            self._put_back()

    def _put_back(self) -> None:
        self._sequence += 1
        surface = self._surface
        pose = InteractiveMarkerPose(header=surface.header, pose=surface.pose, name=surface.name)
        update = InteractiveMarkerUpdate(
            server_id=self._server, seq_num=self._sequence, poses=[pose]
        )
        update.type = InteractiveMarkerUpdate.UPDATE
        self._updates.publish(update)
