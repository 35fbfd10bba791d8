"""Decodes video that comes packet by packet, through the optional PyAV."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from csrdcf_ros.core.frame import MAX_PIXELS, Frame
from csrdcf_ros.media.sources.source import TimedFrame

LIMITS = {"max_pixels": str(MAX_PIXELS)}
# A label may name the encoder, such as libx264 or hevc_nvenc, and may go on after a semicolon.
_CODECS = {"h264": r"[hx]\.?264|avc", "hevc": r"[hx]\.?265|hevc", "av1": "av1", "vp9": "vp9"}
_SOFTWARE = {"av1": ("libdav1d", "libaom-av1")}  # FFmpeg's own AV1 decoder needs hardware
_UNDECODED = "the video packet is damaged, or its key frame was not recorded"


def load_av(purpose: str) -> Any:
    try:
        import av
    except ImportError as error:
        raise ValueError(f"{purpose} needs the video extra: pip install av") from error
    return av


def codec_in(label: str) -> str:
    return next((name for name, words in _CODECS.items() if re.search(words, label, re.I)), "")


def quarter_turns(stream: Any) -> int:
    """To the left, as a stream declares them. From PyAV 14.1 each picture has its own."""
    degrees = getattr(stream, "side_data", {}).get("DISPLAYMATRIX")
    if degrees is None and (clockwise := stream.metadata.get("rotate", "")).isdecimal():
        degrees = -int(clockwise)
    return round((degrees or 0) / 90)


def to_frame(picture: Any, turns: int = 0) -> Frame:
    """Upright, if the file says how the camera was held."""
    turns = round(getattr(picture, "rotation", 0) / 90) or turns
    return Frame(np.ascontiguousarray(np.rot90(picture.to_ndarray(format="bgr24"), turns)))


class Packets:
    """Gives one frame for each packet, with that packet's time, in the order of showing."""

    def __init__(self, label: str) -> None:
        self._av = load_av(f"{label[:40]!r} video")
        name = codec_in(label) or label.split(";")[0]
        name = next(
            (each for each in _SOFTWARE.get(name, ()) if each in self._av.codecs_available), name
        )
        try:
            self._decoder = self._av.CodecContext.create(name, "r")
        except ValueError:
            raise ValueError(f"there is no decoder for {label[:40]!r} video") from None
        self._decoder.options = dict(LIMITS)
        self._waiting: dict[int, float] = {}
        self._count = 0

    def decode(self, data: bytes, time: float) -> Iterator[TimedFrame]:
        self._count += 1
        packet = self._av.Packet(len(data))  # its own memory has the padding that FFmpeg needs
        packet.update(data)
        packet.pts = self._count
        self._waiting[self._count] = time
        if not data or (pictures := self._pictures(packet)) is None:
            return self._give_up([self._count])
        return self._timed_frames(pictures)

    def flush(self) -> Iterator[TimedFrame]:
        yield from self._timed_frames(self._pictures(None) or [])
        yield from self._give_up(list(self._waiting))

    def _pictures(self, packet: Any) -> list[Any] | None:
        try:
            return list(self._decoder.decode(packet))
        except self._av.error.FFmpegError:
            return None

    def _timed_frames(self, pictures: list[Any]) -> Iterator[TimedFrame]:
        for picture in (each for each in pictures if each.pts in self._waiting):
            if picture.key_frame:
                yield from self._give_up([n for n in self._waiting if n < picture.pts])
            yield TimedFrame(to_frame(picture), self._waiting.pop(picture.pts))

    def _give_up(self, numbers: list[int]) -> Iterator[TimedFrame]:
        return iter([TimedFrame(None, self._waiting.pop(number), _UNDECODED) for number in numbers])
