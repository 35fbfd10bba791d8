"""A separate process replays what RViz and the other viewers send."""

from itertools import starmap

import numpy as np
import pytest
from geometry_msgs.msg import Point, PointStamped
from planted import GROUND, START, scene
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header
from visualization_msgs.msg import (
    InteractiveMarkerControl,
    InteractiveMarkerUpdate,
    Marker,
    MarkerArray,
)
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.srv import GetInteractiveMarkers

from csrdcf_ros.ros.conversions.messages import from_box
from csrdcf_ros.ros.runtime.demo import node_command

IMAGE = scene(START)
LEFT, TOP, RIGHT, BOTTOM = 200, 180, 256, 244


class Viewer:
    """Knows where a pixel is only from the cloud, as a person does."""

    def __init__(self, ros, tracker, **parameters):
        self.ros, self.tracker = ros, tracker
        self.selector = ros.launch("selector_node", **parameters)
        clouds = ros.listen(PointCloud2, "csrdcf_selector/cloud", 1)
        self.markers = ros.listen(MarkerArray, "csrdcf_selector/markers")
        # A box on show proves that the selector and the tracker have found each other.
        tracker.begin(IMAGE, START)
        ros.until(lambda: clouds and self.markers, poke=lambda: tracker.post(IMAGE))
        ros.spin(0.3)
        self.cloud = np.frombuffer(clouds[0].data, np.float32).reshape(clouds[0].height, -1, 4)

    def metres(self, x, y):
        first, pitch = self.cloud[0, 0, :2], self.cloud[1, 1, :2] - self.cloud[0, 0, :2]
        return (first + (np.array([x, y]) * self.cloud.shape[1] / 640 - 0.5) * pitch).tolist()

    def started(self, action):
        """The box of the one track that the action starts."""
        self.tracker.stop()
        count = self.tracker.process.log.count("started at")
        action()
        self.ros.until(lambda: self.tracker.process.log.count("started at") > count)
        return self.tracker.box(IMAGE)


def test_a_drag_in_each_direction_starts_the_track(ros, tracker):
    viewer = Viewer(ros, tracker)
    colours = viewer.cloud.view(np.uint8)[..., 12:15].astype(int)
    assert abs(colours[::3, ::3] - IMAGE[::4, ::4]).mean() < 3
    updates = ros.listen(InteractiveMarkerUpdate, "csrdcf_selector/update")
    feedback = ros.publisher(Feedback, "csrdcf_selector/feedback")
    reply = ros.call(GetInteractiveMarkers, "csrdcf_selector/get_interactive_markers")
    (surface,) = reply.markers
    assert surface.controls[0].interaction_mode == InteractiveMarkerControl.MOVE_PLANE

    def send(event, start, end):
        message = Feedback(header=surface.header, marker_name=surface.name, event_type=event)
        (x0, y0), (x1, y1) = viewer.metres(*start), viewer.metres(*end)
        message.pose.position = Point(x=x1 - x0, y=y1 - y0, z=surface.pose.position.z)
        message.mouse_point, message.mouse_point_valid = Point(x=x0, y=y0, z=0.1), True
        feedback.publish(message)

    def drag(start, end):
        send(Feedback.MOUSE_DOWN, start, start)
        for point in np.linspace(start, end, 20):
            send(Feedback.POSE_UPDATE, start, point)
        send(Feedback.MOUSE_UP, start, end)

    corners = [(LEFT, TOP), (RIGHT, TOP), (RIGHT, BOTTOM), (LEFT, BOTTOM)]
    for start, end in zip(corners, corners[2:] + corners[:2], strict=True):
        assert viewer.started(lambda: drag(start, end)) == pytest.approx(START, abs=1)
    send(Feedback.MOUSE_UP, (10, 10), (99, 99))  # alone
    drag((50, 50), (52, 51))  # a slip
    ros.until(lambda: len(updates) == 6)
    assert [update.seq_num - reply.sequence_number for update in updates] == [1, 2, 3, 4, 5, 6]
    assert updates[-1].poses[0].pose == surface.pose
    assert "too small" in viewer.selector.log
    assert tracker.box(IMAGE) == pytest.approx(START, abs=1)
    assert viewer.started(lambda: drag((560, 400), (900, 700))) == pytest.approx(
        (560, 400, 80, 80), abs=2
    )

    def bands():
        return [m for array in viewer.markers for m in array.markers if m.ns == "band"]

    # A slow RViz skips messages, so the next ones must delete the band too.
    ros.until(lambda: [band.action for band in bands()[-3:]] == [Marker.DELETE] * 3)
    shown = [[marker.points[0].x, marker.points[0].y] for marker in bands() if marker.points]
    assert pytest.approx(viewer.metres(LEFT, TOP), abs=1e-3) in shown


def test_two_clicks_from_each_viewer_and_boxes_coloured_by_state(ros, tracker):
    viewer = Viewer(ros, tracker, add_targets=True)
    for kind, topic, place in [
        (PointStamped, "/clicked_point", viewer.metres),
        (Point, "image_mouse_left", lambda *pixel: pixel),
        (PointStamped, "/foxglove/cursor/click", lambda *pixel: pixel),
    ]:
        clicks = ros.publisher(kind, topic)
        points = [
            Point(x=float(x), y=float(y)) for x, y in (place(RIGHT, TOP), place(LEFT, BOTTOM))
        ]
        messages = points if kind is Point else [PointStamped(point=point) for point in points]
        assert viewer.started(lambda: list(map(clicks.publish, messages))) == pytest.approx(
            START, abs=1
        )
    (got,) = tracker.send(IMAGE)
    assert got.id == "target_3" and from_box(got.box).overlap(START) > 0.9

    def shows(test):
        return any(
            m.ns == "tracks" and test(m.color)
            for array in viewer.markers[-1:]
            for m in array.markers
        )

    ros.until(
        lambda: shows(lambda colour: colour.g > 2 * colour.r), poke=lambda: tracker.post(IMAGE)
    )
    ros.until(
        lambda: shows(lambda colour: colour.r > 2 * colour.g), poke=lambda: tracker.post(GROUND)
    )


def test_of_two_selectors_only_the_one_whose_namespace_is_clicked_starts_a_target(ros):
    tracker = ros.tracker(image_transport="compressed")
    viewer = Viewer(ros, tracker, image_transport="compressed")
    ros.run([*node_command("selector_node"), "-r", f"__ns:={ros.namespace}/other"])
    shared = ros.publisher(PointStamped, "/clicked_point")
    ros.until(
        lambda: "several selectors hear" in viewer.selector.log,
        poke=lambda: (
            ros.node.count_subscribers("/clicked_point") > 1
            and shared.publish(PointStamped(header=Header(frame_id="map")))
        ),
    )
    corners = (LEFT, TOP), (RIGHT, BOTTOM)
    on_canvas = [PointStamped(point=Point(x=x, y=y)) for x, y in starmap(viewer.metres, corners)]
    in_pixels = [Point(x=float(x), y=float(y)) for x, y in corners]
    for topic, clicks in (("clicked_point", on_canvas), ("image/compressed_mouse_left", in_pixels)):
        out = ros.publisher(type(clicks[0]), topic)
        assert viewer.started(lambda: list(map(out.publish, clicks))) == pytest.approx(START, abs=1)
