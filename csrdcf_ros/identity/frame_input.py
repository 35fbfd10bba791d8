"""Checks what comes with a frame, and brings it into one form."""

from __future__ import annotations

from typing import Any, NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.detections import read_hints
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.core.timebase import MAX_STEP, NOMINAL_RATE, check_time, periods_in, seconds_between
from csrdcf_ros.identity.cues.latency import Hints, LatencyCompensator
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.analyser import SceneAnalyser, SceneChange


class FrameInput(NamedTuple):
    view: View
    time: float  # seconds since the first frame; it always advances, whatever the stamps do
    periods: float  # since the last frame, in periods of a 30 Hz camera
    scene: SceneChange = SceneChange()
    hints: Hints | None = None
    depth: Depth | None = None
    elapsed: float = 1 / NOMINAL_RATE  # real seconds since the last frame, however many

    @property
    def seconds(self) -> float:
        """The step of a motion since the last frame, which is at most MAX_STEP."""
        return self.periods / NOMINAL_RATE

    @property
    def outage(self) -> float:
        """The seconds of a long gap that its step leaves out."""
        return max(self.elapsed - MAX_STEP, 0.0)

    @property
    def image_size(self) -> tuple[int, int]:
        return self.view.frame.width, self.view.frame.height


class Preprocessor:
    def __init__(
        self, first: View, normalisation: Normalisation, stamp: float | None, use_scene: bool
    ) -> None:
        check_time(stamp)
        self._kernels, self._normalisation = first.kernels, normalisation
        self._analyser = SceneAnalyser(first) if use_scene else None
        self._latency = LatencyCompensator(stamp, (first.frame.width, first.frame.height))
        self._stamp, self._periods = stamp, 0.0

    def take(
        self,
        frame: Frame,
        last: TrackResult,
        hints: Any,
        depth: Array | Depth | None,
        stamps: tuple[float | None, float | None],
    ) -> FrameInput:
        """`stamps` are the caller's times of the frame and the hints. A refusal changes nothing."""
        (stamp, hints_stamp), size = stamps, (frame.width, frame.height)
        check_time(stamp)
        check_time(hints_stamp)
        if hints_stamp is not None and stamp is None:
            raise ValueError("hints_time is given, but not the frames' time")
        boxes: list[Pose] | None = None if hints is None else read_hints(hints)
        metres = depth if depth is None or isinstance(depth, Depth) else Depth(depth, size)

        view = View(frame, self._kernels, *self._normalisation.follow(frame, last.box))
        elapsed = seconds_between(self._stamp, stamp)
        periods = periods_in(elapsed)
        scene = SceneChange()
        if self._analyser:
            view, scene = self._analyser.follow(view, periods, last.state == TrackState.TRACKING)
        self._stamp = stamp
        self._periods += periods + max(elapsed - MAX_STEP, 0.0) * NOMINAL_RATE
        self._latency.advance(stamp, size, scene, last.box)
        current = None if boxes is None else self._latency.forward(boxes, hints_stamp)
        time = self._periods / NOMINAL_RATE
        return FrameInput(view, time, periods, scene, current, metres, elapsed)
