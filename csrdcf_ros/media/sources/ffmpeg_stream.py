"""Video from a network address, through the optional PyAV."""

from __future__ import annotations

import contextlib
import errno
import ipaddress
import socket
import ssl
import time
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.decoding.video_packets import LIMITS, load_av, quarter_turns, to_frame
from csrdcf_ros.media.sources.source import TRUST_ADVICE, plausible_rate

_OPTIONS = {
    "protocol_whitelist": "http,https,httpproxy,tcp,tls,rtp,udp,crypto",  # and so no local file
    "rtsp_flags": "prefer_tcp",
    "fpsprobesize": "0",  # FFmpeg would hold back the first frames to guess their rate
}
# A slow reader loses packets in place of failing, and the first key frame ends the probing.
_UDP_OPTIONS = {"overrun_nonfatal": "1", "analyzeduration": "500000"}
_WITHOUT_TIMES = "mpjpeg", "mjpeg", "h264", "hevc"  # FFmpeg makes those up
_FRESH = 1.0  # seconds for which the first connection is kept for reading


def length_of(microseconds: int | None, rate: float) -> int | None:
    """A live stream has no duration, which PyAV 8 gives as a huge negative number."""
    return round(microseconds * 1e-6 * rate) if microseconds and microseconds > 0 else None


def _local_address(host: str | None) -> dict[str, str]:
    """Without this option FFmpeg listens on every network, whichever address is named."""
    try:
        address = host if host and ":" in host else socket.gethostbyname(host or "0.0.0.0")
    except OSError as error:
        raise ValueError(f"its host is unknown: {error.strerror}") from None
    return {} if ipaddress.ip_address(address).is_multicast else {"localaddr": address}


class FfmpegStream:
    """A failure raises ValueError with its cause. Making one connects, to learn the rate."""

    def __init__(self, address: str, timeout: float, verify: bool = True) -> None:
        self._av = load_av("a stream of this kind")
        self._address = address
        self._timeout = timeout
        self._options = dict(_OPTIONS)
        if (parts := urlsplit(address)).scheme == "udp":
            self._options |= _UDP_OPTIONS | _local_address(parts.hostname)
        self._options["tls_verify"] = str(int(verify))
        if trusted := ssl.get_default_verify_paths().cafile:
            self._options["ca_file"] = trusted
        self._probe = self._connect()
        self._probed = time.monotonic()
        video = self._probe.streams.video[0]
        self.rate = plausible_rate(float(video.average_rate or video.guessed_rate or 0))
        self.length = length_of(self._probe.duration, self.rate)

    def pictures(self) -> Iterator[tuple[Frame, float | None]]:
        """Those of one connection, each with its time on some clock."""
        container = self._probe
        self._probe = None
        if container and time.monotonic() - self._probed > _FRESH:
            container = container.close()
        with container or self._connect() as container:
            has_times = container.format.name not in _WITHOUT_TIMES
            turns = quarter_turns(container.streams.video[0])
            try:
                for packet in container.demux(video=0):
                    with contextlib.suppress(self._av.error.InvalidDataError):
                        for picture in packet.decode():
                            stamp = picture.time if has_times else time.monotonic()
                            yield to_frame(picture, turns), stamp
            except self._av.error.FFmpegError as error:
                raise ValueError(self._cause(error)) from None

    def _connect(self) -> Any:
        try:
            container = self._av.open(self._address, options=self._options, timeout=self._timeout)
        except self._av.error.FFmpegError as error:
            raise ValueError(self._cause(error)) from None
        if not container.streams.video:
            container.close()
            raise ValueError("it has no video")
        container.streams.video[0].codec_context.options = dict(LIMITS)
        return container

    def _cause(self, error: Any) -> str:
        if isinstance(error, self._av.error.ExitError):
            return f"it timed out after {self._timeout:g} s"
        is_verified = self._options["tls_verify"] == "1" and self._address.startswith("rtsps")
        if is_verified and error.errno == errno.EIO:  # FFmpeg tells no more of a failed handshake
            return f"{error.strerror}; perhaps its certificate is not trusted; {TRUST_ADVICE}"
        return str(error.strerror)
