"""One target: its tracker, and what a controller wants to know of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.camera import UNKNOWN, Camera, Vector
from csrdcf_ros.robot.depth import position
from csrdcf_ros.robot.frame_buffer import SECOND, Stamped
from csrdcf_ros.robot.hint_box import StampedHints
from csrdcf_ros.robot.velocity import Velocity
from csrdcf_ros.tracker import Tracker


@dataclass(frozen=True)
class Report:
    """The content of a `Track` message. Stamps are in nanoseconds."""

    id: str
    result: TrackResult
    started: int
    last_seen: int
    velocity: Vector = UNKNOWN
    bearing: Vector = UNKNOWN
    position: Vector = UNKNOWN


class Aids(NamedTuple):
    """What other sensors add to a frame."""

    hints: StampedHints | None = None
    depth: Array | None = None


NO_AIDS = Aids()


class Target:
    def __init__(self, id: str, config: TrackerConfig, stamped: Stamped, box: Box) -> None:
        frame = stamped.decode()
        self.id = id
        self.tracker = Tracker(config)
        self.result = self.tracker.init(frame, box, time=stamped.stamp / SECOND)
        self.number = stamped.number
        self._started = self._last_seen = stamped.stamp
        self._size = frame.width, frame.height
        self._velocity = Velocity()
        self._velocity.update(stamped.stamp, box, 0)

    def advance(
        self, stamped: Stamped, frame: Frame, smoothing: float, aids: Aids = NO_AIDS
    ) -> None:
        """Track into a frame, unless the target has seen it or a later one."""
        if stamped.number <= self.number:
            return
        hints, self.number = aids.hints, stamped.number
        self.result = self.tracker.update(
            frame,
            hints=hints.boxes if hints else None,
            depth=aids.depth,
            time=stamped.stamp / SECOND,
            hints_time=hints.stamp / SECOND if hints else None,
        )
        size, lost = (frame.width, frame.height), self.result.state == TrackState.LOST
        if lost or size != self._size:  # the next box may jump, and that is no motion
            self._velocity, self._size = Velocity(), size
        if not lost:
            self._last_seen = stamped.stamp
            self._velocity.update(stamped.stamp, self.result.box, smoothing)

    def report(self, camera: Camera | None = None, depth: Array | None = None) -> Report:
        bearing = place = UNKNOWN
        if camera is not None and self.result.state != TrackState.LOST:
            bearing = camera.bearing(*self.result.box.centre, *self._size)
            if depth is not None:
                place = position(depth, self.tracker.reliable_points() / self._size, bearing)
        times = self._started, self._last_seen
        return Report(self.id, self.result, *times, self._velocity.value, bearing, place)
