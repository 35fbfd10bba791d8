"""Checks what comes with a frame, and turns it into a `FrameInput`."""

from __future__ import annotations

from typing import Any

from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.detections import read_hints
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.core.timebase import NOMINAL_RATE, check_time, periods_between
from csrdcf_ros.identity.cues.latency import LatencyCompensator
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.analyser import SceneAnalyser, SceneChange


class Preprocessor:
    def __init__(
        self, first: View, levels: Normalisation, time: float | None, use_scene: bool
    ) -> None:
        check_time(time)
        self._kernels, self._levels = first.kernels, levels
        self._analyser, self._latency = (
            SceneAnalyser(first) if use_scene else None,
            LatencyCompensator(),
        )
        self._time, self._outlook = time, SceneChange()
        self._clock = time or 0.0  # the same, also where no time is given
        self._size, self._broken = (first.frame.width, first.frame.height), False

    def take(
        self,
        frame: Frame,
        last: TrackResult,
        hints: Any,
        depth: Array | Depth | None,
        times: tuple[float | None, float | None],
    ) -> FrameInput:
        """`times` are the frame's and the hints'. A refusal changes nothing."""
        (time, hints_time), size = times, (frame.width, frame.height)
        check_time(time)
        check_time(hints_time)
        if hints_time is not None and time is None:
            raise ValueError("hints_time is given, but not the frames' time")
        boxes = None if hints is None else read_hints(hints)
        metres = depth if depth is None or isinstance(depth, Depth) else Depth(depth, size)

        self._latency.add(self._clock, self._outlook.shift, last.box, self._broken)
        view = View(frame, self._kernels, *self._levels.follow(frame, last.box))
        frames, scene = periods_between(self._time, time), self._outlook
        if self._analyser:
            view, scene = self._analyser.follow(view, frames, last.state == TrackState.TRACKING)
        self._broken = scene.cut or size != self._size
        self._time, self._outlook, self._size = time, scene, size
        self._clock = now = self._clock + 1 / NOMINAL_RATE if time is None else time
        stamp = now if hints_time is None else hints_time
        if boxes is not None and self._broken:
            boxes = boxes if stamp == now else None
        elif boxes is not None:
            boxes = self._latency.forward(boxes, stamp, now, scene.shift)
        return FrameInput(view, frames, scene, boxes, metres, self._latency.age * NOMINAL_RATE)
