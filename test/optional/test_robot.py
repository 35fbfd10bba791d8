"""A start by class, `fixed_frame` and the replay of a bag. Needs `vision_msgs` and `tf2_msgs`."""

import asyncio
import csv
import json
import re
import sys
import threading
import time

import aiohttp
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from planted import START, moved, scene
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from rig import FRAME_GAP, address
from rosbags import rosbag2
from sensor_msgs.msg import Image
from test_vision_msgs import detected
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection2DArray

from csrdcf_ros import Box, TrackState
from csrdcf_ros.msg import EstimateArray, TrackArray
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.ros.conversions.messages import from_cautions, nanoseconds, to_header, to_image
from csrdcf_ros.srv import Search

IMAGE = scene(START)


def test_the_service_starts_on_the_first_detection_of_a_class(ros, tracker):
    hints = ros.publisher(Detection2DArray, "hints")
    assert ros.call(Search, "csrdcf_tracker/search", class_id="person").success

    def show(kind):
        hints.publish(Detection2DArray(detections=[detected(START, kind)]))
        return tracker.send(IMAGE)

    assert not any(show("dog") for _ in range(9))
    ros.until(lambda: show("person"))
    assert tracker.box(IMAGE).overlap(START) > 0.8


def test_the_page_is_offered_the_detectors_boxes_of_the_wanted_classes(ros, tracker):
    url, _, query = address(ros, ros.launch("web_node", port=0, hint_classes="cup")).partition("?")
    hints = ros.node.create_publisher(Detection2DArray, "hints", 1)
    found = [detected(START, "cup"), detected(moved(START, 99), "dog")]
    offers = []

    async def view():
        async with aiohttp.ClientSession() as session:
            socket = await session.ws_connect(f"{url}ws?{query}")
            while not offers:
                data = await socket.receive_bytes(timeout=40)
                head = json.loads(data[4 : 4 + int.from_bytes(data[:4], "big")])
                offers.extend(head.get("detections", []))
                await socket.send_str("next")

    def poke():
        hints.publish(Detection2DArray(detections=found))
        tracker.send(IMAGE)

    threading.Thread(target=asyncio.run, args=[view()], daemon=True).start()
    ros.until(lambda: offers, poke=poke)
    assert [(each["label"], each["box"]) for each in offers] == [("cup", list(START))]


def test_the_target_gets_a_place_in_the_fixed_frame_once_tf_comes(ros):
    fixed = f"{ros.namespace[1:]}_odom"
    cautions = ros.listen(DiagnosticArray, "csrdcf_tracker/tracks/cautions")
    estimates = ros.listen(EstimateArray, "csrdcf_tracker/tracks/estimates")
    odometry = ros.listen(Odometry, "csrdcf_tracker/odometry")
    tracker = ros.tracker(fixed_frame=fixed, real_width=0.28, remap=["/tf_static:=tf_static"])
    tracker.begin(IMAGE, START)
    tracker.calibrate(IMAGE)
    ros.until(
        lambda: cautions and from_cautions(cautions[-1]) == {"target": Reason.NO_TF},
        poke=lambda: tracker.send(IMAGE),
    )
    assert f"from 'optical' to '{fixed}'" in cautions[-1].status[0].message and not odometry

    link = TransformStamped(header=to_header(0, fixed), child_frame_id="optical")
    link.transform.translation.z = 10.0
    link.transform.rotation.w = 1.0
    kept = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    ros.publisher(TFMessage, "tf_static", kept).publish(TFMessage(transforms=[link]))
    ros.until(
        lambda: odometry and estimates and estimates[-1].estimates, poke=lambda: tracker.send(IMAGE)
    )
    assert odometry[-1].header.frame_id == estimates[-1].header.frame_id == fixed
    assert odometry[-1].pose.pose.position.z == pytest.approx(12.5, abs=0.15)
    assert 0 < estimates[-1].estimates[0].position_covariance[8] < 0.1


def record(path, recorded):
    """`recorded` has the time, the topic and the message of each."""
    with rosbag2.Writer(path, version=9) as bag:
        connections = {}
        for when, topic, message in recorded:
            kind = f"{type(message).__module__.partition('.')[0]}/msg/{type(message).__name__}"
            if topic not in connections:
                connections[topic] = bag.add_connection(topic, kind, msgdef="", rihs01="RIHS01_0")
            bag.write(connections[topic], when, serialize_message(message))


def test_a_bag_of_a_run_gives_the_nodes_states_again(ros, tracker):
    """A twin passes before the target, which depth and hints settle. Some frames are skipped."""
    recorded = []
    depths = ros.publisher(Image, "depth")
    hints = ros.publisher(Detection2DArray, "hints")

    def keep(topic, message):
        recorded.append((time.time_ns(), topic, message))
        return message

    def show(index, is_skipped=False):
        boxes = moved(START, index), moved(START, 260 - 4 * index, 6)
        metres = np.full((480, 640), 7.0, np.float32)
        for box, distance in zip(boxes, (3, 2), strict=True):
            x, y, width, height = map(round, box.intersection(Box(0, 0, 640, 480)))
            metres[y : y + height, x : x + width] = distance
        header = to_header(tracker.stamp + FRAME_GAP, "optical")
        depths.publish(keep("/camera/depth", to_image(metres, header)))
        found = Detection2DArray(header=header, detections=[detected(each) for each in boxes])
        hints.publish(keep("/detections", found))
        ros.spin(0.02)
        image = keep("/camera/image", to_image(scene(*boxes), header))
        if is_skipped:
            tracker.stamp += FRAME_GAP
        else:
            tracker.send(image)
            keep("/csrdcf_tracker/tracks", tracker.tracks[-1])

    for _ in range(3):
        show(0)
    assert tracker.start(START).success
    for index in range(1, 110):
        show(index, is_skipped=index % 9 == 0)
    record(ros.folder / "bag", recorded)

    def replay(*options):
        stamp = re.search(r"on the image of (\S+)", tracker.process.log)[1]
        words = ["track", "bag", "--box", "200,180,56,64", "--start", stamp, "--force", *options]
        process = ros.run([sys.executable, "-m", "csrdcf_ros", *words, "--no-verify"])
        assert process.popen.wait(120) == 0, process.log
        with (ros.folder / "tracks.csv").open() as file:
            return {round(float(row["time"]), 3): row for row in csv.DictReader(file)}

    def agreement(rows):
        return np.mean([rows[stamp]["state"] == state for stamp, state in states.items()])

    states = {
        round(nanoseconds(each.header.stamp) / 1e9, 3): TrackState(each.tracks[0].state).name
        for *_, each in recorded
        if isinstance(each, TrackArray) and each.tracks
    }
    rows = replay()
    assert len(rows) == len(states) + 1 and agreement(rows) >= 0.98
    assert all((row["state"] == "TRACKING") != bool(row["cause"]) for row in rows.values())
    assert agreement(replay("--images-only")) < 0.9
