"""The link over UDP, TCP and a serial port, and its keys."""

import hashlib
import os
import socket
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import OTHER_ENCODINGS, TEXT_ENCODINGS
from pymavlink.dialects.v20 import common as mavlink
from vehicle import Station

from csrdcf_ros.robot.mavlink.boot_clock import BootClock
from csrdcf_ros.robot.mavlink.link import Link, is_local
from csrdcf_ros.robot.mavlink.signing import read_keys

STOP = mavlink.MAV_CMD_CAMERA_STOP_TRACKING


def until(condition):
    deadline = time.monotonic() + 40
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.001)
    return result


def received(link):
    return [each.get_type() for each in until(link.receive)]


def joined(station, keys=()):
    link = Link(station.url, 1, 100, keys)
    until(lambda: not link.fault)
    link.out.heartbeat_send(0, 0, 0, 0, 0)
    until(lambda: station.heard("") or station.peer)
    return link


@given(st.binary(min_size=1, max_size=300))
def test_a_broken_datagram_costs_no_later_packet(junk):
    station = Station()
    link = joined(station)
    station.write(b"\xfd" + junk)
    station.command(STOP)
    assert received(link)[-1] == "COMMAND_LONG"
    link.close()


def test_a_tcp_link_comes_back_after_a_break():
    with socket.create_server(("127.0.0.1", 0)) as server:
        link = Link(f"tcp:127.0.0.1:{server.getsockname()[1]}", 1, 100)
        server.accept()[0].close()
        until(lambda: link.receive() or "broken" in link.fault)
        with server.accept()[0] as peer, peer.makefile("wb", 0) as file:
            mavlink.MAVLink(file).heartbeat_send(0, 0, 0, 0, 0)
            assert received(link) == ["HEARTBEAT"]
    link.close()


def test_a_peer_that_answers_no_connection_blocks_no_call():
    with (
        socket.create_server(("127.0.0.1", 0), backlog=0) as server,
        socket.create_connection(server.getsockname()),
    ):  # which fills the backlog
        link = Link(f"tcp:127.0.0.1:{server.getsockname()[1]}", 1, 100)
        link.out.heartbeat_send(0, 0, 0, 0, 0)
        assert link.receive() == [] and "not open yet" in link.fault
        link.close()


def test_a_serial_port_carries_split_packets_drops_what_finds_no_room_and_reports_its_end():
    radio, port = os.openpty()
    link = Link(f"{os.ttyname(port)},921600", 1, 100)
    until(lambda: not link.fault)
    other = mavlink.MAVLink(None, 255, 190)
    packet = other.heartbeat_encode(0, 0, 0, 0, 0).pack(other)
    os.write(radio, b"noise" + packet[:7])
    until(lambda: link.receive() or link.dropped)
    os.write(radio, packet[7:])
    assert received(link) == ["HEARTBEAT"]
    for _ in range(20_000):  # nobody reads
        link.out.heartbeat_send(0, 0, 0, 0, 0)
    assert other.parse_buffer(os.read(radio, len(packet)))[0].get_srcComponent() == 100
    os.close(radio)
    os.close(port)
    until(lambda: link.receive() or link.fault)
    link.close()


@pytest.mark.parametrize("url", ["", "flight.tlog", "udpout:127.0.0.1", "udpin:127.0.0.1:70000"])
def test_a_url_of_another_kind_is_refused(url):
    with pytest.raises(ValueError, match="expected udpout:HOST:PORT"):
        Link(url, 1, 100)


def test_only_loopback_and_serial_ports_are_local():
    assert all(map(is_local, ["udpin:127.0.0.1:1", "tcp:localhost:1", "/dev/ttyUSB0,57600"]))
    assert not any(map(is_local, ["udpin:0.0.0.0:1", "udpout:192.0.2.7:1", "tcp:drone.example:1"]))


@pytest.mark.parametrize("encoding", TEXT_ENCODINGS)
def test_a_key_is_a_passphrase_or_its_hex_digits(tmp_path, encoding):
    key = hashlib.sha256(b"open sesame").digest()
    path = tmp_path / "key"
    for text in ("open sesame", key.hex(), key.hex().upper()):
        path.write_bytes(f"\r\n{text}\r\n".encode(encoding))
        assert read_keys(str(path))[0] == key
    path.write_text("key\nopen sesame\n")
    with pytest.raises(ValueError, match="does not hold one line"):
        read_keys(str(path))


@pytest.mark.parametrize("encoding", OTHER_ENCODINGS)
def test_a_passphrase_is_never_mangled(tmp_path, encoding):
    (tmp_path / "key").write_bytes("sésame".encode(encoding))
    with pytest.raises(ValueError, match="save it as UTF-8"):
        read_keys(str(tmp_path / "key"))


def test_it_answers_a_newer_qgroundcontrol_with_that_ones_key(tmp_path):
    (tmp_path / "key").write_text("open sesame")
    salt = b"QGroundControl-MAVLink-Signing-v1"
    station = Station(hashlib.pbkdf2_hmac("sha256", b"open sesame", salt, 600_000))
    station.out.robust_parsing = True
    link = joined(station, read_keys(str(tmp_path / "key")))
    station.command(STOP)
    assert received(link) == ["COMMAND_LONG"] and not station.heard("HEARTBEAT")
    link.out.heartbeat_send(0, 0, 0, 0, 0)
    until(lambda: station.heard("HEARTBEAT"))
    link.close()


def test_a_message_is_as_late_as_its_senders_clock_says():
    clock = BootClock()
    arrivals = [(5000, 1.0), (5100, 1.4), (5500, 1.5), (100, 2.0), (0, 3.0)]
    assert [clock.delay(*each) for each in arrivals] == pytest.approx([0, 0.3, 0, 0, 0])
