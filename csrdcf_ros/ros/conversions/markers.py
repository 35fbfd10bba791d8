"""What the selector shows in RViz: the image as a point cloud, and boxes as markers."""

from __future__ import annotations

from geometry_msgs.msg import Point, Vector3
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from csrdcf_ros.core.box import Box
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.drawing import STATE_COLOURS
from csrdcf_ros.robot.canvas import Canvas
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.ros.conversions.messages import to_bytes

FRAME = "csrdcf_canvas"  # RViz's fixed frame too, so that no transform is needed
_HEIGHT = 0.05  # above the image, and below the surface that takes the mouse
_LETTER = 0.068  # the usual width of one, in metres


def to_cloud(canvas: Canvas, image: Array) -> PointCloud2:
    rows, columns = image.shape[:2]
    return PointCloud2(
        header=Header(frame_id=FRAME),
        height=rows,
        width=columns,
        fields=[
            PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
            for index, name in enumerate(("x", "y", "z", "rgb"))
        ],
        point_step=16,
        row_step=16 * columns,
        data=to_bytes(canvas.cloud(image)),
        is_dense=True,
    )


def _marker(kind: int, space: str, number: int, colour: tuple[int, int, int]) -> Marker:
    blue, green, red = (value / 255 for value in colour)
    marker = Marker(header=Header(frame_id=FRAME), ns=space, id=number, type=kind)
    marker.color = ColorRGBA(r=red, g=green, b=blue, a=1.0)
    return marker


def _point(canvas: Canvas, x: float, y: float) -> Point:
    x, y = canvas.to_metres(x, y)
    return Point(x=x, y=y, z=_HEIGHT)


def outline(
    canvas: Canvas, box: Box, space: str, number: int, colour: tuple[int, int, int]
) -> Marker:
    marker = _marker(Marker.LINE_STRIP, space, number, colour)
    marker.scale.x = 0.02
    corners = (0, 0), (1, 0), (1, 1), (0, 1), (0, 0)
    marker.points = [
        _point(canvas, box.x + u * box.width, box.y + v * box.height) for u, v in corners
    ]
    return marker


def track_markers(canvas: Canvas, reports: list[Report]) -> list[Marker]:
    """For each target a box, and a label on a dark plate, coloured by its state."""
    markers = []
    for number, report in enumerate(reports):
        box = report.result.box
        colour = STATE_COLOURS[report.result.state]
        label = _marker(Marker.TEXT_VIEW_FACING, "labels", number, colour)
        label.text = f"{report.id}:{report.result.state.name}"
        label.scale.z = 0.12
        label.pose.position = _point(canvas, box.centre[0], box.y)
        label.pose.position.y += 0.1
        plate = _marker(Marker.CUBE, "plates", number, (0, 0, 0))
        place = label.pose.position
        plate.pose.position = Point(x=place.x, y=place.y, z=_HEIGHT / 2)
        plate.scale = Vector3(x=_LETTER * len(label.text), y=0.15, z=0.001)
        markers += [outline(canvas, box, "tracks", number, colour), label, plate]
    return markers
