"""One MAVLink 2 connection, which gives only packets that are whole and rightly signed."""

from __future__ import annotations

import contextlib
import hashlib
import ipaddress
import re
import socket
import time
from pathlib import Path
from typing import Any

from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mavlink

from csrdcf_ros.core.text import read_text

_ADDRESS = re.compile(r"(udpin|udpout|udp|tcp):([\w.-]+):(\d{1,5})")
_SERIAL = re.compile(r"/dev/[\w/.:-]+(,\d+)?")
_MAX_READS, _MAX_BYTES = 100, 16384  # in one call; the kernel drops the rest of a flood
_MAX_KEY_FILE = 4096  # bytes
_RETRY = 1.0  # seconds between two attempts to connect
_CLIENT_TIMEOUT = 10.0  # seconds for which `udpin` sends to an address that it has heard
_SIGNING_EPOCH, _SIGNING_TICKS = 1420070400, 100_000  # 2015 in Unix time, and ticks a second


def read_key(path: str) -> bytes:
    """Ground stations make the key of a passphrase by SHA-256."""
    text = read_text(Path(path).expanduser(), _MAX_KEY_FILE).strip()
    if not text or len(text.splitlines()) > 1:
        raise ValueError(f"{path} does not hold one line: a passphrase, or 64 hex digits")
    is_hex = re.fullmatch(r"[0-9a-fA-F]{64}", text)
    return bytes.fromhex(text) if is_hex else hashlib.sha256(text.encode()).digest()


class _Codec(mavlink.MAVLink):
    def check_signature(self, *packet: Any) -> bool:
        """pymavlink keeps a forged packet's time, and would then refuse the true sender's."""
        times = dict(self.signing.stream_timestamps)
        if not (is_good := super().check_signature(*packet)):
            self.signing.stream_timestamps = times
        return bool(is_good)


class Link:
    """A connection that breaks is opened again.

    Attributes:
        out: has a method to send each kind of message.
        dropped: counts the packets that were broken or not signed with our key.
        fault: why there is no connection, if so.
        is_local: whether only this host can reach it.
    """

    def __init__(self, url: str, system: int, component: int, key: bytes | None = None) -> None:
        address = _ADDRESS.fullmatch(url)
        # pymavlink would also open a log, or run a program.
        if not (address and 0 < int(address[3]) < 65536) and not _SERIAL.fullmatch(url):
            raise ValueError(
                f"url is {url!r:.80}; expected udpout:HOST:PORT, udpin:HOST:PORT, tcp:HOST:PORT "
                "or a serial port, such as /dev/ttyUSB0,921600"
            )
        self._url, self._host = url, socket.gethostbyname(address[2]) if address else ""
        self.is_local = not address or ipaddress.ip_address(self._host).is_loopback
        self.out, self.dropped, self.fault = _Codec(self, system, component), 0, ""
        self.out.robust_parsing = True
        if key:
            self.out.signing.secret_key, self.out.signing.sign_outgoing = key, True
        self._connection: Any = None
        self._tried = -_RETRY
        self._set_signing_time()
        self._connect()

    def write(self, packet: bytes) -> None:
        if self._connection:
            with contextlib.suppress(OSError):  # the next read finds the fault
                self._connection.write(packet)

    def receive(self) -> list[Any]:
        """It does not wait."""
        self._set_signing_time()
        if not self._connection and time.monotonic() - self._tried >= _RETRY:
            self._connect()
        messages, size = [], 0
        for _ in range(_MAX_READS):
            if size >= _MAX_BYTES or not (data := self._read()):
                break
            size += len(data)
            messages += self._decode(data[:_MAX_BYTES])
        return messages

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.close()

    def _set_signing_time(self) -> None:
        ticks = int((time.time() - _SIGNING_EPOCH) * _SIGNING_TICKS)
        self.out.signing.timestamp = max(self.out.signing.timestamp, ticks)

    def _connect(self) -> None:
        self._tried = time.monotonic()
        try:
            self._connection = mavutil.mavlink_connection(
                self._url, retries=0, udp_timeout=_CLIENT_TIMEOUT
            )
            if self._url.startswith("udpout:") and self.is_local:  # or every host could answer
                self._connection.port.bind((self._host, 0))
            self.fault = ""
        except ImportError as error:
            raise ValueError("a serial port needs pyserial; run: pip install pyserial") from error
        except OSError as error:
            self.close()
            self.fault = f"{self._url} cannot be opened: {error}"

    def _read(self) -> bytes:
        if not self._connection:
            return b""
        try:
            if not self._url.startswith("tcp:"):
                return bytes(self._connection.recv(_MAX_BYTES) or b"")
            if data := self._connection.port.recv(_MAX_BYTES):  # pymavlink hides the end
                return bytes(data)
            raise ConnectionError("the other side closed it")
        except BlockingIOError:
            return b""
        except OSError as error:
            self.close()
            self.fault = f"{self._url} has broken: {error}"
            return b""

    def _decode(self, data: bytes) -> list[Any]:
        codec = self.out
        if self._url.startswith("udp"):  # the rest of a cut packet is not in the next datagram
            codec.buf, codec.buf_index, codec.expected_length = bytearray(), 0, 0
        else:
            codec.buf, codec.buf_index = codec.buf[codec.buf_index :], 0
        found = codec.parse_buffer(data) or []
        self.dropped += sum(each.get_type() == "BAD_DATA" for each in found)
        return [each for each in found if each.get_type() != "BAD_DATA"]
