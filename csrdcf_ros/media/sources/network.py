"""Frames from a network address, across breaks of the connection."""

from __future__ import annotations

import re
import time
import zlib
from collections.abc import Iterator

from csrdcf_ros.core.text import warn
from csrdcf_ros.media.sources.ffmpeg_stream import FfmpegStream
from csrdcf_ros.media.sources.http_camera import HttpCamera, StillPictureError
from csrdcf_ros.media.sources.source import DEFAULT_RATE, Source, TimedFrame

DEFAULT_TIMEOUT = 10.0
_SCHEMES = "rtsp", "rtsps", "http", "https", "udp", "tcp"
_INTERVAL = 0.25  # seconds
_INDEX_LAST = (
    "the MP4's index is at its end, and the server takes no Range requests; download the file, "
    "or move the index with `ffmpeg -i in.mp4 -c copy -movflags faststart out.mp4`"
)


class _Stream:
    """Connects again after half the `timeout` without data, and gives up after all of it."""

    def __init__(self, address: str, timeout: float, verify: bool) -> None:
        self.name = without_secrets(address)
        self._timeout = timeout
        self.rate = DEFAULT_RATE
        self._lasting_fault = ""
        self.length: int | None = None
        self._reader: HttpCamera | FfmpegStream
        try:
            camera = (
                HttpCamera(address, timeout / 2, verify) if address.startswith("http") else None
            )
            if camera and camera.content.kind:
                self._reader = camera
                return
            if camera and camera.content.cannot_seek_to_index:
                self._lasting_fault = _INDEX_LAST
            self._reader = video = FfmpegStream(address, timeout / 2, verify)
            self.rate = video.rate
            self.length = video.length
        except ValueError as error:
            cause = self._lasting_fault or error
            raise ValueError(f"cannot open the stream {self.name}: {cause}") from None

    def _recording(self) -> Iterator[TimedFrame]:
        """A file on a server has an end. After a break it is read again up to where we were."""
        given = 0
        heard = time.monotonic()
        while True:
            fault = ""
            try:
                for index, (frame, stamp) in enumerate(self._reader.pictures()):
                    if index == given:
                        yield TimedFrame(frame, stamp or index / self.rate)
                        given = given + 1
                        heard = time.monotonic()
            except ValueError as error:
                fault = f"the stream {self.name} broke off: {error}"
            if self._lasting_fault and not given:
                raise ValueError(f"cannot read the stream {self.name}: {self._lasting_fault}")
            if not fault:
                return
            self._pause(fault, heard)

    def _live(self) -> Iterator[TimedFrame]:
        began = heard = time.monotonic()
        last = -1.0
        opening = None
        while True:
            origin = None
            fault = f"the stream {self.name} was closed"
            checksums: list[int] = []  # of its first two different pictures
            try:
                for frame, stamp in self._reader.pictures():
                    if (
                        len(checksums) < 2
                        and (checksum := zlib.crc32(frame.pixels)) not in checksums
                    ):
                        checksums.append(checksum)
                    if checksums == [opening]:  # a server that plays a clip to each who connects
                        warn(f"the stream {self.name} has ended, and starts over")
                        return
                    if stamp is not None and (origin is None or stamp - origin <= last):
                        origin = stamp - max(time.monotonic() - began, last + 1 / self.rate)
                    last = last + 1 / self.rate if stamp is None else stamp - (origin or 0.0)
                    yield TimedFrame(frame, max(last, 0.0))
                    heard = time.monotonic()
            except StillPictureError as error:
                warn(f"{self.name} {error}")
                return
            except ValueError as error:
                fault = f"the stream {self.name} broke off: {error}"
            opening = checksums[0] if len(checksums) == 2 else opening
            self._pause(fault, heard, say=bool(checksums))

    def _pause(self, fault: str, heard: float, say: bool = True) -> None:
        if time.monotonic() - heard + _INTERVAL > self._timeout:
            raise ValueError(f"no frame came for {self._timeout:g} s; {fault}")
        if say:
            warn(f"{fault}; connecting again")
        time.sleep(_INTERVAL)

    def read(self) -> Iterator[TimedFrame]:
        return self._live() if self.length is None else self._recording()


def is_address(name: str) -> bool:
    return re.match(r"[a-z][a-z0-9+.-]+://", name, re.IGNORECASE) is not None


def without_secrets(name: str) -> str:
    """An address without its user, password and query. Some cameras want a password in the path."""
    if not is_address(name):
        return name
    return re.sub(r"(?i)(?<=://).*@|\?.*|(?<=password=).*|(?<=pwd=).*", "", name)


def network_source(address: str, timeout: float = DEFAULT_TIMEOUT, verify: bool = True) -> Source:
    scheme, _, rest = address.partition("://")
    if scheme.lower() not in _SCHEMES:
        raise ValueError(f"a {scheme[:20]}:// address is not read; expected {', '.join(_SCHEMES)}")
    if not 0 < timeout <= 3600:
        raise ValueError(f"the time-out is {timeout:g}; expected seconds above 0, up to 3600")
    stream = _Stream(f"{scheme.lower()}://{rest}", timeout, verify)
    return Source(stream.read, stream.length, stream.rate, ())
