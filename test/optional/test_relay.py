"""The manual's relay. The messages of yolo_ros are not at hand, so only their fields are."""

import sys
from types import SimpleNamespace as Fields
from unittest import mock

from examples import examples, run
from std_msgs.msg import Header

from csrdcf_ros.robot.sensing.message_fields import from_detection


def test_the_relay_for_yolo_ros_keeps_the_box_and_the_class():
    (code,), absent = examples("vision_msgs"), ("rclpy", "yolo_msgs", "yolo_msgs.msg")
    with mock.patch.dict(sys.modules, {name: mock.Mock() for name in absent}):
        names = run(code)
    box = Fields(
        center=Fields(position=Fields(x=30.0, y=50.0), theta=0.0), size=Fields(x=20.0, y=40.0)
    )
    found = Fields(bbox=box, class_name="person", score=0.9)
    names["relay"](Fields(header=Header(), detections=[found]))
    (hint,) = names["out"].publish.call_args.args[0].detections
    assert from_detection(hint) == (20, 30, 20, 40)
    assert hint.results[0].hypothesis.class_id == "person"
