"""One MAVLink 2 connection, which gives only packets that are whole and rightly signed."""

from __future__ import annotations

import contextlib
import ipaddress
import os
import re
import socket
import threading
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from pymavlink import mavutil

from csrdcf_ros.robot.mavlink.signing import Codec

_ADDRESS = re.compile(r"(udpin|udpout|udp|tcp):([\w.-]+):(\d{1,5})")
_SERIAL = re.compile(r"/dev/[\w/.:-]+(,\d+)?")
_MAX_READS = 100  # in one call; the kernel drops the rest of a flood
_MAX_BYTES = 16384  # the same
_RETRY = 1.0  # seconds between two attempts to connect
_CLIENT_TIMEOUT = 10.0  # seconds for which `udpin` sends to an address that it has heard


def is_local(url: str) -> bool:
    """Whether only this host can reach it. Any other name than localhost may stand for any host."""
    address = _ADDRESS.fullmatch(url)
    if not address or address[2] == "localhost":
        return True
    try:
        return ipaddress.ip_address(address[2]).is_loopback
    except ValueError:
        return False


class Link:
    """No call waits. A connection that breaks is opened again.

    Attributes:
        out: has a method to send each kind of message.
        dropped: counts the packets that were broken or not signed with our key.
        fault: why there is no connection, if so.
    """

    def __init__(self, url: str, system: int, component: int, keys: Sequence[bytes] = ()) -> None:
        address = _ADDRESS.fullmatch(url)
        # pymavlink would also open a log, or run a program.
        if not (address and 0 < int(address[3]) < 65536) and not _SERIAL.fullmatch(url):
            raise ValueError(
                f"url is {url!r:.80}; expected udpout:HOST:PORT, udpin:HOST:PORT, tcp:HOST:PORT "
                "or a serial port, such as /dev/ttyUSB0,921600"
            )
        if not address and not find_spec("serial"):
            raise ValueError("a serial port needs pyserial; run: pip install pyserial")
        self.out = Codec(self, system, component, keys)
        self.dropped = 0
        self.fault = f"{url} is not open yet"
        self._url = url
        self._connection: Any = None
        self._closed = threading.Event()
        threading.Thread(target=self._keep_open, daemon=True).start()

    def write(self, packet: bytes) -> None:
        """A packet that finds no room is dropped."""
        if connection := self._connection:
            with contextlib.suppress(OSError):  # the next read finds a lasting fault
                if self._url.startswith("/dev/"):
                    os.write(connection.fd, packet)  # pyserial would wait for room
                else:
                    connection.write(packet)

    def receive(self) -> list[Any]:
        self.out.update_time()
        messages = []
        size = 0
        for _ in range(_MAX_READS):
            if size >= _MAX_BYTES or not (data := self._read()):
                break
            size += len(data)
            messages += self._decode(data[:_MAX_BYTES])
        return messages

    def close(self) -> None:
        self._closed.set()
        self._disconnect()

    def _disconnect(self) -> None:
        if connection := self._connection:
            self._connection = None
            connection.close()

    def _keep_open(self) -> None:
        """On a thread of its own, since a name's lookup and a TCP connection can take minutes."""
        while not self._closed.is_set():
            if not self._connection:
                try:
                    self._connection = self._open()
                    self.fault = ""
                except OSError as error:
                    self.fault = f"{self._url} cannot be opened: {error}"
            self._closed.wait(_RETRY)
        self._disconnect()

    def _open(self) -> Any:
        connection = mavutil.mavlink_connection(self._url, retries=0, udp_timeout=_CLIENT_TIMEOUT)
        if self._url.startswith("udpout:"):
            host, port = connection.destination_addr
            connection.destination_addr = socket.gethostbyname(host), port
            if is_local(self._url):  # or every host could answer
                connection.port.bind((host, 0))
        return connection

    def _read(self) -> bytes:
        connection = self._connection
        if not connection:
            return b""
        try:
            if not self._url.startswith("tcp:"):
                return bytes(connection.recv(_MAX_BYTES) or b"")
            if data := connection.port.recv(_MAX_BYTES):  # pymavlink hides the end
                return bytes(data)
            raise ConnectionError("the other side closed it")
        except BlockingIOError:
            return b""
        except OSError as error:
            self.fault = f"{self._url} has broken: {error}"
            self._disconnect()
            return b""

    def _decode(self, data: bytes) -> list[Any]:
        codec = self.out
        if self._url.startswith("udp"):  # the rest of a cut packet is not in the next datagram
            codec.buf = bytearray()
            codec.expected_length = 0
        else:
            codec.buf = codec.buf[codec.buf_index :]
        codec.buf_index = 0
        found = codec.parse_buffer(data) or []
        good = [each for each in found if each.get_type() != "BAD_DATA"]
        self.dropped += len(found) - len(good)
        return good
