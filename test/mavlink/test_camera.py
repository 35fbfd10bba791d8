"""The camera protocol, without ROS."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from vehicle import Wire

from csrdcf_ros import Box
from csrdcf_ros.robot.mavlink.camera import Camera
from csrdcf_ros.robot.mavlink.settings import MavlinkSettings

POINT, RECTANGLE, STOP, INTERVAL, REQUEST = 2004, 2005, 2010, 511, 512
ACCEPTED, BUSY, DENIED, UNSUPPORTED, FAILED, IN_PROGRESS = range(6)


class Bench:
    """A camera, and the tracker that it calls."""

    def __init__(self, has_verifier=False, **settings):
        self.wire, self.station, self.calls = Wire(1, 100), Wire(255, 190), []
        self.camera, self.has_verifier = (
            Camera(self.wire.out, MavlinkSettings(**settings), self),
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
    """With the flag of capturing too, without which older QGroundControl hides the button."""
    assert (bench := Bench()).ask(*command) == ACCEPTED
    assert [(each.get_type(), each.flags) for each in bench.replies] == [
        ("CAMERA_INFORMATION", 1024 + 512 + 2)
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


def test_commands_reach_the_tracker_in_their_order_and_are_answered_when_done():
    bench = Bench()
    pending = []
    bench.start = lambda box, done: pending.append(("start", done))
    bench.stop = lambda done: pending.append(("stop", done))
    assert bench.ask(STOP) is None and bench.ask(RECTANGLE, 0.2, 0.2, 0.4, 0.4) is None
    bench.camera.tick(0.5)
    assert [name for name, _ in pending] == ["stop"]
    pending.pop()[1](True)
    pending.pop()[1](False)
    acks = [(each.command, each.result) for each in bench.wire.new() if each.get_msgId() == 77]
    assert acks == [
        (STOP, IN_PROGRESS),
        (RECTANGLE, IN_PROGRESS),
        (STOP, ACCEPTED),
        (RECTANGLE, FAILED),
    ]


def test_a_stop_does_not_wait_for_a_click_and_the_click_then_starts_no_square():
    bench = Bench()
    clicks = []
    bench.click = lambda point, done: clicks.append(done)
    bench.ask(POINT, 0.5, 0.5, 0.1)
    assert bench.ask(STOP) is None and bench.calls == ["stop"]
    clicks.pop()(False)
    assert set(bench.calls) == {"stop"}
    assert [each.result for each in bench.wire.new()] == [FAILED, ACCEPTED]


@pytest.mark.parametrize(
    ("uri", "told", "encoding"),
    [
        ("udp://0.0.0.0:5600", "5600", 1),
        ("udp265://0.0.0.0:5600", "5600", 2),
        ("udp://224.1.1.1:5600", "udp://224.1.1.1:5600", 1),
        ("rtsp://camera/main", "rtsp://camera/main", 0),
    ],
)
def test_the_stream_is_announced_as_the_protocol_wants_it(uri, told, encoding):
    bench = Bench(video_uri=uri)
    assert bench.ask(REQUEST, 269) == ACCEPTED
    assert (bench.replies[0].uri, bench.replies[0].encoding) == (told, encoding)
