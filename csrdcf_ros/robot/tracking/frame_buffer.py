"""The recent frames, so that a track can start on the frame that its box was drawn on."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.robot.tracking.replies import TooOldError

SECOND = 1_000_000_000
_SMALL_STEP = 1.2 * SECOND  # a driver that rounds the seconds steps back by one
_GLITCH = SECOND // 2
_SLACK = SECOND // 1000  # a stamp that went through a float is a little off


def stamp_text(stamp: int) -> str:
    """Give a stamp as the log shows it, and as `csrdcf track --start` takes it."""
    return "{}.{:09d}".format(*divmod(stamp, SECOND))


@dataclass(frozen=True)
class Stamped:
    """A frame as it arrived. `decode` may raise ValueError; a skipped frame is never decoded."""

    number: int
    stamp: int  # nanoseconds
    frame_id: str
    size: int  # bytes
    decode: Callable[[], Frame]
    correction: int = 0  # added to the stamp, it gives a time without the stamps' false steps
    arrival: float = 0.0  # seconds on a steady clock

    @property
    def time(self) -> int:
        return self.stamp + self.correction


class FrameBuffer:
    """Bounded in time, frames and bytes; the newest frame always stays. Thread-safe."""

    def __init__(self, seconds: float, frames: int, megabytes: float) -> None:
        self.seconds = seconds
        self._max_frames = frames
        self._max_bytes = megabytes * (1 << 20)
        self._frames: deque[Stamped] = deque()
        self._bytes = 0
        self._gap = 0  # nanoseconds between the last two frames
        self._lock = threading.Lock()
        self.count = 0

    def add(
        self,
        stamp: int,
        frame_id: str,
        size: int,
        decode: Callable[[], Frame],
        arrival: float | None = None,
    ) -> None:
        """`arrival` is in seconds, and by default now."""
        with self._lock:
            frames = self._frames
            now = time.monotonic() if arrival is None else arrival
            if frames and stamp < frames[-1].stamp - _SMALL_STEP:  # a bag looped
                frames.clear()
                self._bytes = 0
            correction = self._correction(frames[-1], stamp, now) if frames else 0
            self.count += 1
            frames.append(
                Stamped(
                    number=self.count,
                    stamp=stamp,
                    frame_id=frame_id,
                    size=size,
                    decode=decode,
                    correction=correction,
                    arrival=now,
                )
            )
            self._bytes += size
            while len(frames) > 1 and (
                len(frames) > self._max_frames
                or self._bytes > self._max_bytes
                or frames[-1].time - frames[0].time > self.seconds * SECOND
            ):
                self._bytes -= frames.popleft().size

    def _correction(self, last: Stamped, stamp: int, now: float) -> int:
        """A step back is false, and so is a leap that neither the rate nor the wait explains."""
        gap = stamp - last.stamp
        explained = max(2 * self._gap, (now - last.arrival) * SECOND)
        if gap < 0 or (self._gap and explained + _GLITCH < gap < _SMALL_STEP + self._gap):
            return last.correction + self._gap - gap
        self._gap = gap
        return last.correction

    def after(self, number: int) -> list[Stamped]:
        """The frames that came after this one, oldest first."""
        with self._lock:
            count = min(self.count - number, len(self._frames))
            return [self._frames[index] for index in range(-count, 0)]

    def find(self, stamp: int) -> Stamped | None:
        """The frame nearest the stamp, the newest for stamp 0, or None if it is yet to come."""
        frames = self.after(0)
        if not frames or not stamp:
            return frames[-1] if frames else None
        oldest = min(frame.stamp for frame in frames)
        newest = max(frame.stamp for frame in frames)
        if stamp < oldest - _SLACK:
            raise TooOldError(
                f"the box's stamp is {(newest - stamp) / SECOND:.3f} s older than the newest "
                f"frame, and the buffer holds {(newest - oldest) / SECOND:.3f} s; raise "
                "buffer_seconds, buffer_frames or buffer_megabytes, or send stamp 0"
            )
        if stamp > newest + max(self.seconds, 2) * SECOND:
            raise ValueError(
                f"the box's stamp is {(stamp - newest) / SECOND:.3f} s ahead of the newest frame; "
                "use the image's own stamp, or 0 for the newest frame"
            )
        if stamp > newest + _SLACK:
            return None
        return min(reversed(frames), key=lambda frame: abs(frame.stamp - stamp))
