"""`mavlink_node` beside a real tracker, with the real MAVSDK as the ground station, on loopback."""

import hashlib
import json
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.camera import Camera
from mavsdk.plugins.mavlink_direct import MavlinkDirect
from planted import START, moved, scene
from pymavlink.dialects.v20 import common as mavlink
from vehicle import Station, Vehicle, free_port

from csrdcf_ros import Box
from csrdcf_ros.ros.conversions.messages import from_box

RECTANGLE = tuple(np.array([200, 180, 256, 244]) / [640, 480, 640, 480])
CORNERS = "rec_top_x", "rec_top_y", "rec_bottom_x", "rec_bottom_y"


class Scene:
    def __init__(self, ros, tracker):
        self.ros, self.tracker, self.box, self.tracks = ros, tracker, START, []
        self.random = np.random.default_rng(0)

    def until(self, condition):
        def frame():
            image = scene(self.box)
            image[:40] = self.random.integers(0, 255, image[:40].shape)  # or it counts as frozen
            now = self.ros.node.get_clock().now().nanoseconds
            self.tracks = self.tracker.send(image, now)
            self.ros.spin(0.02)
            return condition()

        return self.ros.until(frame)

    def during(self, call, *arguments):
        with ThreadPoolExecutor(1) as thread:
            self.until((reply := thread.submit(call, *arguments)).done)
        return reply.result()


def test_mavsdk_finds_the_camera_starts_a_rectangle_and_a_point_and_stops_them(ros, tracker):
    port, view, statuses, uri = free_port(), Scene(ros, tracker), [], "rtsp://127.0.0.1:8554/main"
    with Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION)) as sdk:
        sdk.add_any_connection(f"udpin://127.0.0.1:{port}")
        ros.launch("mavlink_node", url=f"udpout:127.0.0.1:{port}", video_uri=uri, timeout=10)
        (system,) = view.until(sdk.get_systems)
        camera, direct = Camera(system), MavlinkDirect(system)
        direct.subscribe_message(
            "CAMERA_TRACKING_IMAGE_STATUS",
            lambda message, _: statuses.append(json.loads(message.fields_json)),
        )
        (found,) = view.until(lambda: camera.camera_list().cameras)
        assert (found.component_id, found.vendor_name) == (100, "csrdcf_ros")
        assert (
            view.until(lambda: view.during(camera.get_video_stream_info, 100).settings.uri) == uri
        )
        view.until(lambda: len(statuses) > 20)

        def wait_until_the_node_has_seen_the_box():
            count = len(statuses)
            view.until(lambda: len(statuses) > count + 3)

        for start, arguments in (
            (camera.track_rectangle, RECTANGLE),
            (camera.track_point, (228 / 640, 212 / 480, 30 / 640)),
        ):
            view.box = START
            wait_until_the_node_has_seen_the_box()  # a command refers to its last image
            view.during(start, 100, *arguments)
            view.until(lambda: view.tracks)
            assert from_box(view.tracks[0].box).overlap(START) > 0.8
            for step in range(1, 16):
                view.box = moved(START, 2 * step, step)
                view.until(lambda: True)
            wait_until_the_node_has_seen_the_box()
            corners = np.array([statuses[-1][name] for name in CORNERS]) * [640, 480, 640, 480]
            box = Box.between(corners[:2], corners[2:])
            assert statuses[-1]["tracking_status"] == 1 and box.overlap(view.box) > 0.7
            assert box == pytest.approx(from_box(view.tracks[0].box), abs=2)
            view.during(camera.track_stop, 100)
            view.until(lambda: not view.tracks and statuses[-1]["tracking_status"] == 0)


def test_with_a_key_only_signed_commands_count_and_a_flood_stops_nothing(ros, tracker, tmp_path):
    (path := tmp_path / "key").write_text("open sesame\r\n")
    station, view = Station(hashlib.sha256(b"open sesame").digest()), Scene(ros, tracker)
    node = ros.launch("mavlink_node", url=station.url, signing_key_file=str(path))
    view.until(lambda: station.heard("HEARTBEAT"))

    def start():
        station.command(mavlink.MAV_CMD_CAMERA_TRACK_RECTANGLE, *RECTANGLE)
        return any(each.result == 0 for each in station.heard("COMMAND_ACK"))

    view.until(start)
    for key in (None, bytes(32)):
        forger = mavlink.MAVLink(station, 255, 190)
        forger.signing.secret_key, forger.signing.sign_outgoing = key, bool(key)
        forger.signing.timestamp = 2**47
        forger.command_long_send(1, 100, mavlink.MAV_CMD_CAMERA_STOP_TRACKING, 0, *[0] * 7)
    random = np.random.default_rng(0)
    for _ in range(30):
        for _ in range(300):
            station.write(b"\xfd" + random.bytes(random.integers(300)))
        assert view.until(lambda: True) and len(view.tracks) == 1
    view.until(lambda: "wrongly signed" in node.log)
    assert view.tracks
    view.until(lambda: station.command(mavlink.MAV_CMD_CAMERA_STOP_TRACKING) or not view.tracks)


def test_the_node_steers_a_gimbal_and_ends_with_zero_rates(ros, tracker):
    station, view = Station(), Scene(ros, tracker)
    vehicle = Vehicle(mavlink.MAVLink(station, 1, 1))
    node = ros.launch("mavlink_node", url=station.url, steer_gimbal=True, timeout=10)
    view.until(lambda: station.heard("HEARTBEAT"))
    tracker.start(START)

    began = time.monotonic()

    def turns_left_and_up():
        for message in station.new():
            vehicle.take(message)
        vehicle.run(time.monotonic() - began - vehicle.time)
        return vehicle.rates[0] > 0.01 and vehicle.rates[1] < -0.01

    view.until(turns_left_and_up)
    node.popen.send_signal(signal.SIGINT)
    ros.until(lambda: node.popen.poll() is not None, poke=turns_left_and_up)
    for message in station.new():
        vehicle.take(message)
    assert node.popen.poll() == 0 and vehicle.rates == (0, 0) and vehicle.holder == (0, 0)


def test_it_cannot_be_reached_from_another_host_by_default(ros):
    station = Station()
    ros.launch("mavlink_node", url=station.url)
    ros.until(lambda: station.heard("HEARTBEAT"))
    with socket.socket(type=socket.SOCK_DGRAM) as other:  # this fails if the node has every address
        other.bind(("127.0.0.2", station.peer[1]))


def test_beyond_loopback_it_needs_a_key_or_an_explicit_choice(ros):
    node = ros.launch("mavlink_node", url="udpin:0.0.0.0:14550")
    assert node.popen.wait(40) == 1 and "signing_key_file, or allow_unsigned" in node.log
