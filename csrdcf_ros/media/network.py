"""Frames from an rtsp:// or http:// address, through the optional PyAV."""

from __future__ import annotations

import contextlib
import re
import time
import zlib
from collections.abc import Iterator
from typing import Any

from csrdcf_ros.core.text import warn
from csrdcf_ros.media.packets import LIMITS, load_av, to_frame
from csrdcf_ros.media.stream import Shot, Source, plausible_rate

DEFAULT_TIMEOUT = 10.0
_SCHEMES = "rtsp", "rtsps", "http", "https"
_OPTIONS = {
    "protocol_whitelist": "http,https,httpproxy,tcp,tls,rtp,udp,crypto",  # and so no local file
    "rtsp_flags": "prefer_tcp",
    "fpsprobesize": "0",  # FFmpeg would hold back the first frames to guess their rate
}
_FRESH, _PAUSE = 1.0, 0.25  # seconds


class _Stream:
    """Connects again after half the `timeout` without data, and gives up after all of it."""

    def __init__(self, address: str, timeout: float) -> None:
        self.name = re.sub(r"(?<=://).*@|\?.*", "", address)  # a log must not show the password
        self._av = load_av(f"the stream {self.name}")
        self._address, self._timeout = address, timeout
        self._probe = self._connect()
        self._probed, video = time.monotonic(), self._probe.streams.video[0]
        self.rate = plausible_rate(float(video.average_rate or video.guessed_rate or 0))
        self.length = (
            round(self._probe.duration * 1e-6 * self.rate) if self._probe.duration else None
        )

    def _connect(self) -> Any:
        try:
            container = self._av.open(self._address, options=_OPTIONS, timeout=self._timeout / 2)
        except self._av.error.FFmpegError as error:
            raise ValueError(f"cannot open the stream {self.name}: {self._cause(error)}") from None
        if not container.streams.video:
            container.close()
            raise ValueError(f"the stream {self.name} has no video")
        container.streams.video[0].codec_context.options = dict(LIMITS)
        return container

    def _cause(self, error: Any) -> str:
        silent = isinstance(error, self._av.error.ExitError)
        return f"it timed out after {self._timeout / 2:g} s" if silent else str(error.strerror)

    def _pictures(self) -> Iterator[tuple[Any, float]]:
        """Those of one connection, each with its time on some clock."""
        container, self._probe = self._probe, None
        if container and time.monotonic() - self._probed > _FRESH:
            container = container.close()
        with container or self._connect() as container:
            has_times = container.format.name != "mpjpeg"  # FFmpeg makes those up
            try:
                for packet in container.demux(video=0):
                    with contextlib.suppress(self._av.error.InvalidDataError):
                        for picture in packet.decode():
                            stamp = picture.time if has_times else time.monotonic()
                            yield picture, stamp
            except self._av.error.FFmpegError as error:
                raise ValueError(
                    f"the stream {self.name} broke off: {self._cause(error)}"
                ) from None

    def _recording(self) -> Iterator[Shot]:
        """A file on a server has an end. After a break it is read again up to where we were."""
        given, heard = 0, time.monotonic()
        while True:
            try:
                for index, (picture, stamp) in enumerate(self._pictures()):
                    if index == given:
                        yield Shot(to_frame(picture), stamp or index / self.rate)
                        given, heard = given + 1, time.monotonic()
                return
            except ValueError as error:
                self._pause(str(error), heard)

    def _live(self) -> Iterator[Shot]:
        began = heard = time.monotonic()
        last, opening = -1.0, None
        while True:
            origin, fault = None, f"the stream {self.name} was closed"
            marks: list[int] = []  # of its first two different pictures
            try:
                for picture, stamp in self._pictures():
                    frame = to_frame(picture)
                    if len(marks) < 2 and (mark := zlib.crc32(frame.pixels)) not in marks:
                        marks.append(mark)
                    if marks == [opening]:  # a server that plays a clip to each who connects
                        warn(f"the stream {self.name} has ended, and starts over")
                        return
                    if stamp is not None and (origin is None or stamp - origin <= last):
                        origin = stamp - max(time.monotonic() - began, last + 1 / self.rate)
                    last = last + 1 / self.rate if stamp is None else stamp - origin
                    yield Shot(frame, max(last, 0.0))
                    heard = time.monotonic()
            except ValueError as error:
                fault = str(error)
            opening = marks[0] if len(marks) == 2 else opening
            self._pause(fault, heard, say=bool(marks))

    def _pause(self, fault: str, heard: float, say: bool = True) -> None:
        if time.monotonic() - heard + _PAUSE > self._timeout:
            raise ValueError(f"no frame came for {self._timeout:g} s; {fault}")
        if say:
            warn(f"{fault}; connecting again")
        time.sleep(_PAUSE)

    def read(self) -> Iterator[Shot]:
        return self._live() if self.length is None else self._recording()


def is_address(name: str) -> bool:
    return re.match(r"[a-z][a-z0-9+.-]+://", name, re.IGNORECASE) is not None


def network_source(address: str, timeout: float = DEFAULT_TIMEOUT) -> Source:
    scheme, _, rest = address.partition("://")
    if scheme.lower() not in _SCHEMES:
        raise ValueError(f"a {scheme[:20]}:// address is not read; expected {', '.join(_SCHEMES)}")
    if not 0 < timeout <= 3600:
        raise ValueError(f"the time-out is {timeout:g}; expected seconds above 0, up to 3600")
    stream = _Stream(f"{scheme.lower()}://{rest}", timeout)
    return Source(stream.read, stream.length, stream.rate, ())
