"""The camera protocol, the gimbal protocol and the link, without ROS."""

import hashlib
import math
import socket
import time

import numpy as np
import pytest
from head import bearing, off_axis
from hypothesis import given
from hypothesis import strategies as st
from planted import START, TEXT_ENCODINGS
from pymavlink.dialects.v20 import common as mavlink
from vehicle import Station, Vehicle, Wire

from csrdcf_ros import Box, TrackResult, TrackState
from csrdcf_ros.robot.gimbal.controller import Gimbal
from csrdcf_ros.robot.mavlink.camera import Camera
from csrdcf_ros.robot.mavlink.gimbal_client import GimbalClient
from csrdcf_ros.robot.mavlink.link import Link, read_key
from csrdcf_ros.robot.mavlink.settings import MavlinkSettings
from csrdcf_ros.robot.tracking.track import Report

POINT, RECTANGLE, STOP, INTERVAL, REQUEST = 2004, 2005, 2010, 511, 512
ACCEPTED, BUSY, DENIED, UNSUPPORTED = 0, 1, 2, 3


class Bench:
    """A camera, and the tracker that it calls."""

    def __init__(self, has_verifier=False):
        self.wire, self.station, self.calls = Wire(1, 100), Wire(255, 190), []
        self.camera, self.has_verifier = (
            Camera(self.wire.out, MavlinkSettings(), self),
            has_verifier,
        )
        self.camera.image_size = 640, 480

    def start(self, box, done):
        self.calls.append(box)
        done(True)

    def click(self, point, done):
        self.calls += [point] * self.has_verifier
        done(self.has_verifier)

    def stop(self, done):
        self.calls.append("stop")
        done(True)

    def ask(self, command, *values, target=(1, 100), as_int=False):
        """Give the result, if there is an answer."""
        values, out = (*values, *[0] * (7 - len(values))), self.station.out
        if as_int:
            out.command_int_send(*target, 0, command, 0, 0, *values)
        else:
            out.command_long_send(*target, command, 0, *values)
        self.camera.take(*self.station.new())
        ack, *self.replies = self.wire.new() or [None]
        assert not ack or (ack.command, ack.target_system, ack.target_component) == (
            command,
            255,
            190,
        )
        return ack and ack.result


@pytest.mark.parametrize("command", [(REQUEST, 259), (521, 1)])
def test_it_says_that_it_tracks(command):
    assert (bench := Bench()).ask(*command) == ACCEPTED
    assert [(each.get_type(), each.flags) for each in bench.replies] == [
        ("CAMERA_INFORMATION", 1536)
    ]


@pytest.mark.parametrize(
    ("has_verifier", "command", "call"),
    [
        (False, (RECTANGLE, 0.25, 0.5, 0.5, 0.75), Box(160, 240, 160, 120)),
        (False, (POINT, 0.25, 0.5, 0.125), Box(80, 160, 160, 160)),
        (True, (POINT, 0.25, 0.5, 0.125), (160, 240)),
    ],
)
@pytest.mark.parametrize("as_int", [False, True])
def test_a_command_reaches_the_tracker_in_pixels(has_verifier, command, call, as_int):
    bench = Bench(has_verifier)
    assert bench.ask(*command, as_int=as_int) == ACCEPTED and bench.calls == [call]


@pytest.mark.parametrize(
    ("command", "target", "result"),
    [
        ((RECTANGLE, 0.5, 0.5, 0.4, 0.6), (1, 100), DENIED),
        ((RECTANGLE, 10, 10, 90, 90), (1, 100), DENIED),
        ((POINT, math.nan, 0.5, 0.1), (1, 100), DENIED),
        ((INTERVAL, 275, -5), (1, 100), DENIED),
        ((400, 1), (1, 100), UNSUPPORTED),
        ((400, 1), (1, 0), None),
        ((STOP,), (2, 100), None),
        ((STOP,), (1, 1), None),
    ],
)
def test_a_bad_command_is_refused_and_a_foreign_one_is_dropped(command, target, result):
    assert (bench := Bench()).ask(*command, target=target) == result and not bench.calls


@given(
    st.sampled_from([POINT, RECTANGLE, INTERVAL, REQUEST]), st.tuples(*[st.floats(width=32)] * 4)
)
def test_any_values_get_one_answer_and_no_box_outside_the_image(command, values):
    assert (bench := Bench()).ask(command, *values) in (ACCEPTED, DENIED)
    assert all(b.intersection(Box(0, 0, 640, 480)) == pytest.approx(b) for b in bench.calls)


def test_a_flood_of_commands_hardly_reaches_the_tracker():
    bench = Bench()
    for tick in range(1000):
        bench.camera.tick(tick / 1000)
        bench.wire.new()
        assert bench.ask(POINT, 0.5, 0.5, 0.1) in (ACCEPTED, BUSY) and bench.ask(STOP) == ACCEPTED
    assert len(bench.calls) <= 10


@pytest.mark.parametrize(("interval", "count"), [(0, 10), (250_000, 4), (1, 50), (-1, 0)])
def test_the_status_comes_at_the_interval_asked_for(interval, count):
    (bench := Bench()).ask(INTERVAL, 275, interval)
    for tick in range(1000):
        bench.camera.tick(tick / 1000)
    kinds = [each.get_type() for each in bench.wire.new()]
    assert kinds.count("CAMERA_TRACKING_IMAGE_STATUS") == pytest.approx(count, rel=0.05)


class Flight:
    """The video is 0.3 s late."""

    def __init__(self, yaw=0.0, steer_gimbal=True):
        self.up, self.down, self.now = Wire(1, 100), Wire(1, 1), 0.0
        self.gimbal = Gimbal(MavlinkSettings(steer_gimbal=steer_gimbal))
        self.client, self.vehicle = (
            GimbalClient(self.up.out, self.gimbal),
            Vehicle(self.down.out, yaw),
        )
        self.past, self.sent = [-self.vehicle.angles[::-1]] * 6, []

    def run(self, degrees, seconds, state=TrackState.TRACKING):
        """`degrees` gives the target's pan and tilt by the time. Give the errors."""
        errors = []
        for _ in range(round(seconds * 20)):
            now = self.now = self.now + 0.05
            self.vehicle.run(0.05)
            self.past.append(-self.vehicle.angles[::-1])
            for message in self.down.new():
                self.client.take(message, 100 + now, now)
            ray = bearing(np.radians(degrees(now - 0.3)), self.past[-7])
            report = Report("target", TrackResult(START, state, 0.5, 1), 0, 0, bearing=ray)
            self.gimbal.observe([report], (640, 480), 99.7 + now, 100 + now, now)
            self.client.steer(100 + now, now)
            for message in self.up.new():
                self.sent.append(message)
                self.vehicle.take(message)
            errors.append(off_axis(np.radians(degrees(now)), self.past[-1]))
        return np.array(errors)


def test_the_gimbal_settles_on_a_step_and_leads_a_target_through_the_rear():
    flight = Flight(math.radians(-140))
    flight.run(lambda time: (140, 0), 3)
    assert flight.run(lambda time: (140, 25 * (time > 3)), 4)[40:].max() < 1
    assert np.degrees(flight.past)[:, 1].max() < 25 * 1.15
    assert flight.run(lambda time: (140 + 20 * max(time - 7, 0), 25), 6)[40:].max() < 3


def test_it_gives_zero_rates_and_the_control_back_when_the_target_is_lost():
    flight = Flight()
    flight.run(lambda time: (10 * time, 0), 4)
    assert flight.vehicle.holder == (1, 100) and flight.vehicle.rates[1] < -0.1
    flight.run(lambda time: (10 * time, 0), 0.1, TrackState.LOST)
    assert flight.vehicle.holder == (0, 0) and flight.vehicle.rates == (0, 0)


def test_it_yields_to_another_until_it_is_asked_anew():
    flight = Flight()
    flight.run(lambda time: (5 * time, 0), 4)
    flight.vehicle.give_control(255, 190)
    flight.run(lambda time: (5 * time, 0), 3)
    assert flight.vehicle.holder == (255, 190) and flight.vehicle.rates == (0, 0)
    assert "another component" in flight.client.fault(flight.now)
    flight.client.allow()
    assert flight.run(lambda time: (5 * time, 0), 4)[-1] < 1


def test_it_sends_no_rate_without_control_and_nothing_unless_asked():
    refused, off = Flight(), Flight(steer_gimbal=False)
    refused.vehicle.obeys = False
    for flight in (refused, off):
        flight.run(lambda time: (20, 0), 8)
    assert {each.get_type() for each in refused.sent} == {"COMMAND_LONG"} and not off.sent
    assert [each.command for each in refused.sent].count(1001) == 3


def received(link):
    for _ in range(2000):
        if messages := link.receive():
            return [each.get_type() for each in messages]
        time.sleep(0.005)


@given(st.binary(min_size=1, max_size=300))
def test_a_broken_datagram_costs_no_later_packet(junk):
    link = Link((station := Station()).url, 1, 100)
    link.out.heartbeat_send(0, 0, 0, 0, 0)
    while not station.heard("HEARTBEAT"):
        time.sleep(0.001)
    station.write(b"\xfd" + junk)
    station.command(STOP)
    assert received(link)[-1] == "COMMAND_LONG"
    link.close()


def test_a_tcp_link_comes_back_after_a_break():
    with socket.create_server(("127.0.0.1", 0)) as server:
        link = Link(f"tcp:127.0.0.1:{server.getsockname()[1]}", 1, 100)
        server.accept()[0].close()
        while not link.fault:
            link.receive()
        while link.fault:
            link.receive()
        with server.accept()[0] as peer, peer.makefile("wb", 0) as file:
            mavlink.MAVLink(file).heartbeat_send(0, 0, 0, 0, 0)
            assert received(link) == ["HEARTBEAT"]
    link.close()


@pytest.mark.parametrize("url", ["", "flight.tlog", "udpout:127.0.0.1", "udpin:127.0.0.1:70000"])
def test_a_url_of_another_kind_is_refused(url):
    with pytest.raises(ValueError, match="expected udpout:HOST:PORT"):
        Link(url, 1, 100)


@pytest.mark.parametrize("encoding", TEXT_ENCODINGS)
def test_a_key_is_a_passphrase_or_its_hex_digits(tmp_path, encoding):
    key, path = hashlib.sha256(b"open sesame").digest(), tmp_path / "key"
    for text in ("open sesame", key.hex(), key.hex().upper()):
        path.write_bytes(f"\r\n{text}\r\n".encode(encoding))
        assert read_key(str(path)) == key
    path.write_text("key\nopen sesame\n")
    with pytest.raises(ValueError, match="does not hold one line"):
        read_key(str(path))
