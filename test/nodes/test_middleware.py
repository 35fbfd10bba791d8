"""Quality of service, time, silence, and nodes that are killed and started again."""

import math
import shutil
import signal
import sys
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from planted import GROUND, START, scene, walk, write_bag, write_images
from rclpy.qos import qos_profile_sensor_data
from rclpy.utilities import get_rmw_implementation_identifier
from sensor_msgs.msg import CompressedImage, Image

from csrdcf_ros.media.decoding.raw import decode_raw
from csrdcf_ros.media.synthetic import backdrop
from csrdcf_ros.msg import Track, TrackArray
from csrdcf_ros.ros.conversions.messages import from_box, nanoseconds
from csrdcf_ros.ros.transport.dds_profile import (
    NEW_VARIABLE,
    OLD_VARIABLE,
    PROFILE,
    profile_environment,
)

SMALL = GROUND[:90, :120]
IMAGES, BOXES = walk(12)
VIEWER = """
import sys, rclpy, sensor_msgs.msg
rclpy.init()
node = rclpy.create_node("viewer")
node.create_subscription(sensor_msgs.msg.Image, sys.argv[1], lambda _: print("seen", flush=True), 5)
rclpy.spin(node)
"""


def test_a_late_camera_that_restarts_with_other_qos_is_matched(ros):
    tracker = ros.tracker(qos=qos_profile_sensor_data)
    for qos in (10, qos_profile_sensor_data):
        ros.node.destroy_publisher(tracker.camera)
        tracker.camera = ros.publisher(Image, "image", qos)
        wanted = tracker.camera.qos_profile.reliability
        topic = f"{ros.namespace}/image"
        ros.until(
            lambda: (
                [e.qos_profile.reliability for e in ros.node.get_subscriptions_info_by_topic(topic)]
                == [wanted]
            )
        )
        tracker.warm_up()
        assert tracker.tracks[-1].image_width == 32


def test_a_wrong_topic_is_named_with_the_topics_that_exist(ros):
    statuses = ros.diagnostics()
    ros.node.create_publisher(Image, "camera/image_raw", 1)
    process = ros.launch("tracker_node")
    ros.until(
        lambda: "images" in statuses() and statuses()["images"].level == DiagnosticStatus.ERROR
    )
    # Its first warning can come before it has discovered the other topic.
    ros.until(lambda: "image_raw" in statuses()["images"].message and "image_raw" in process.log)
    for said in (statuses()["images"].message, process.log):
        assert f"no images on {ros.namespace}/image" in said and "camera/image_raw" in said


def test_the_newest_frame_wins_and_skipped_frames_are_counted(ros):
    tracker, statuses = ros.tracker(backend="numpy", preset="paper", threads=1), ros.diagnostics()
    tracker.send(SMALL)
    for id in "abcdefgh":
        tracker.start(START._replace(x=20, y=10), id)
    for _ in range(30):
        tracker.post(SMALL)
        ros.spin(0.002)
    ros.until(lambda: nanoseconds(tracker.tracks[-1].header.stamp) == tracker.stamp)
    assert len(tracker.tracks) < 20
    ros.until(
        lambda: any(
            v.key == "skipped frames" and int(v.value) > 5
            for s in statuses().values()
            for v in s.values
        )
    )
    keys = {value.key.split(" (")[0] for value in statuses()["images"].values}
    assert {"input rate", "output rate", "frame age", "dropped frames"} < keys


def test_stamps_that_loop_or_are_zero_under_simulated_time(ros):
    tracker = ros.tracker(use_sim_time=True)
    tracker.begin(IMAGES[0], START)
    stamps = [None, None, 5 * 10**9, None, None, 0, 0, 0, 7, 8, None]
    for image, box, stamp in zip(IMAGES[1:], BOXES[1:], stamps, strict=True):
        (got,) = tracker.send(image, stamp)
        assert from_box(got.box).overlap(box) > 0.85 and math.isfinite(got.velocity.x)


def test_when_the_camera_stops_targets_are_lost_until_it_returns(ros):
    tracker, statuses = ros.tracker(), ros.diagnostics()
    tracker.begin(IMAGES[0], START)
    for image in IMAGES[1:]:
        tracker.send(image)
    assert ros.set("csrdcf_tracker", camera_timeout=0.3).successful
    ros.until(lambda: tracker.tracks[-1].tracks[0].state == Track.LOST)
    assert tracker.tracks[-1].tracks[0].confidence == 0
    ros.until(
        lambda: (
            "images" in statuses() and "although it has a publisher" in statuses()["images"].message
        )
    )
    assert tracker.send(IMAGES[-1])[0].state == Track.TRACKING


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_every_node_cleanly(ros, number):
    names = "tracker", "selector", "follower", "gimbal", "simulator", "source"
    folder = str(write_images(ros.folder / "clip", IMAGES[:2]))
    processes = [ros.launch(f"{name}_node") for name in names[:-1]]
    processes.append(ros.launch("source_node", source=folder, loop=True))
    ros.until(
        lambda: (
            sum(space == ros.namespace for _, space in ros.node.get_node_names_and_namespaces())
            == 7
        )
    )
    for process in processes:
        assert (process.stop(number), "Traceback" in process.log) == (0, False), process.log


def test_either_node_can_be_killed_and_started_again(ros):
    folder = str(write_images(ros.folder / "clip", [SMALL] * 3))
    tracks = ros.listen(TrackArray, "csrdcf_tracker/tracks")
    starts = [
        lambda: ros.launch("source_node", source=folder, loop=True),
        lambda: ros.launch("tracker_node"),
    ]
    processes = [start() for start in starts]
    ros.until(lambda: tracks)
    for process, start in zip(processes, starts, strict=True):
        assert process.stop(signal.SIGKILL) == -signal.SIGKILL
        ros.spin(0.3)
        tracks.clear()
        start()
        ros.until(lambda: len(tracks) > 3)


def test_the_source_plays_a_bag_in_order_and_exits(ros):
    bag = write_bag(ros.folder / "bag", {"/a": [SMALL], "/b": [SMALL + n for n in range(5)]})
    images = ros.listen(Image, "image")
    process = ros.launch("source_node", source=str(bag), topic="/b", rate=10, stamps="source")
    ros.until(lambda: len(images) == 5)
    assert [image.header.stamp.sec for image in images] == list(range(100, 105))
    assert all((decode_raw(image).pixels == SMALL + n).all() for n, image in enumerate(images))
    assert process.popen.wait(40) == 0


def test_the_source_compresses_and_goes_past_a_broken_frame(ros):
    folder = write_images(ros.folder / "clip", [SMALL] * 3)
    (folder / "2.png").write_text("broken")
    images = ros.listen(CompressedImage, "image/compressed")
    process = ros.launch("source_node", source=str(folder), image_transport="compressed", rate=10)
    ros.until(lambda: len(images) == 2)
    assert bytes(images[0].data[:2]) == b"\xff\xd8" and "2.png" in process.log


def test_nodes_load_our_dds_profile_by_themselves_and_carry_1080p(ros):
    before = set(Path("/dev/shm").iterdir())
    folder = write_images(
        ros.folder / "clip", [scene(START, ground=backdrop(1920, 1080))], "{}.bmp"
    )
    tracks = ros.listen(TrackArray, "csrdcf_tracker/tracks")
    ros.launch("source_node", source=str(folder), loop=True)
    ros.launch("tracker_node")
    assert ros.until(lambda: tracks)[0].image_width == 1920
    sizes = [path.stat().st_size for path in set(Path("/dev/shm").iterdir()) - before]
    assert (max(sizes, default=0) >= 1 << 24) == ("fastrtps" in get_rmw_implementation_identifier())


def test_a_viewer_that_hangs_holds_up_no_track(ros, tracker):
    viewer = ros.run([sys.executable, "-c", VIEWER, f"{ros.namespace}/csrdcf_tracker/debug/image"])
    tracker.begin(IMAGES[0], START)
    ros.until(lambda: "seen" in viewer.log, poke=lambda: tracker.send(IMAGES[0]))
    viewer.popen.send_signal(signal.SIGSTOP)
    try:
        assert all(tracker.box(IMAGES[0]).overlap(START) > 0.8 for _ in range(60))
    finally:
        viewer.stop(signal.SIGKILL)


def test_our_dds_profile_opens_no_transport_to_the_network():
    """Humble's ROS_LOCALHOST_ONLY confines only the transports that it adds itself."""
    profile = ElementTree.parse(PROFILE)
    assert [each.text for each in profile.iterfind(".//{*}type")] == ["SHM"]
    assert profile.find(".//{*}useBuiltinTransports") is None


@pytest.mark.parametrize(
    ("given", "added"),
    [
        ({"ROS_DISTRO": "humble"}, [OLD_VARIABLE]),
        ({"ROS_DISTRO": "kilted"}, [NEW_VARIABLE]),
        ({NEW_VARIABLE: "mine.xml"}, []),
        ({"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}, []),
    ],
)
def test_the_profile_takes_the_distros_variable_and_yields_to_the_users(monkeypatch, given, added):
    for name, value in given.items():
        monkeypatch.setenv(name, value)
    assert list(profile_environment()) == added


@pytest.mark.parametrize(("megabytes", "takers"), [(20, []), (64, [True]), (4096, [True, False])])
def test_short_shared_memory_is_left_to_the_camera(monkeypatch, megabytes, takers):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=megabytes << 20))
    assert [camera for camera in (True, False) if profile_environment(camera)] == takers
