"""Checks what comes with a frame, and turns it into a `Moment`."""

from __future__ import annotations

from typing import Any

from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.detections import read_hints
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.levels import Levels
from csrdcf_ros.core.pace import USUAL_RATE, check_time, frames_between
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.identity.moment import Moment
from csrdcf_ros.identity.trail import Trail
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.watcher import Outlook, Watcher


class Senses:
    def __init__(self, first: View, levels: Levels, time: float | None, use_scene: bool) -> None:
        check_time(time)
        self._kernels, self._levels = first.kernels, levels
        self._watcher, self._trail = Watcher(first) if use_scene else None, Trail()
        self._time, self._outlook = time, Outlook()
        self._clock = time or 0.0  # the same, also where no time is given
        self._size, self._broken = (first.frame.width, first.frame.height), False

    def take(
        self,
        frame: Frame,
        last: TrackResult,
        hints: Any,
        depth: Array | Depth | None,
        times: tuple[float | None, float | None],
    ) -> Moment:
        """`times` are the frame's and the hints'. A refusal changes nothing."""
        (time, hints_time), size = times, (frame.width, frame.height)
        check_time(time)
        check_time(hints_time)
        if hints_time is not None and time is None:
            raise ValueError("hints_time is given, but not the frames' time")
        boxes = None if hints is None else read_hints(hints)
        metres = depth if depth is None or isinstance(depth, Depth) else Depth(depth, size)

        self._trail.add(self._clock, self._outlook.shift, last.box, self._broken)
        view = View(frame, self._kernels, *self._levels.follow(frame, last.box))
        frames, outlook = frames_between(self._time, time), self._outlook
        if self._watcher:
            view, outlook = self._watcher.follow(view, frames, last.state == TrackState.TRACKING)
        self._broken = outlook.cut or size != self._size
        self._time, self._outlook, self._size = time, outlook, size
        self._clock = now = self._clock + 1 / USUAL_RATE if time is None else time
        stamp = now if hints_time is None else hints_time
        if boxes is not None and self._broken:
            boxes = boxes if stamp == now else None
        elif boxes is not None:
            boxes = self._trail.forward(boxes, stamp, now, outlook.shift)
        return Moment(view, frames, outlook, boxes, metres, self._trail.age * USUAL_RATE)
