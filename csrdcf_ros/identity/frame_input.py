"""Checks what comes with a frame, and brings it into one form."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.detections import read_hints
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.core.timebase import MAX_STEP, NOMINAL_RATE, check_time, periods_in, seconds_between
from csrdcf_ros.identity.hypotheses.latency import Hints, LatencyCompensator
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.analyser import NO_CHANGE, SceneAnalyser, SceneChange


class FrameInput(NamedTuple):
    view: View
    time: float  # seconds since the first frame; it always advances, whatever the stamps do
    periods: float  # since the last frame, in periods of a 30 Hz camera
    scene: SceneChange = NO_CHANGE
    hints: Hints | None = None
    depth: Depth | None = None
    elapsed: float = 1 / NOMINAL_RATE  # real seconds since the last frame, however many
    extras: Mapping[str, Any] | None = None  # the inputs of added cues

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
    """Keeps what is about the camera and not the target: levels, the scene, and the time."""

    def __init__(
        self, first: View, normalisation: Normalisation, stamp: float | None, use_scene: bool
    ) -> None:
        check_time(stamp)
        self._kernels = first.kernels
        self._normalisation = normalisation
        self._analyser = SceneAnalyser(first) if use_scene else None
        self._latency = LatencyCompensator(stamp, (first.frame.width, first.frame.height))
        self._stamp = stamp
        self._periods = 0.0  # since the first frame

    def take(
        self,
        frame: Frame,
        last: TrackResult,
        *,
        stamp: float | None,
        hints: Any,
        hints_stamp: float | None,
        depth: Array | Depth | None,
        extras: Mapping[str, Any] | None,
    ) -> FrameInput:
        """The arguments are those of `Tracker.update`. A refusal changes nothing."""
        size = frame.width, frame.height
        check_time(stamp)
        check_time(hints_stamp)
        if hints_stamp is not None and stamp is None:
            raise ValueError("hints_time is given, but not the frames' time")
        boxes = None if hints is None else read_hints(hints)
        if depth is not None and not isinstance(depth, Depth):
            depth = Depth(depth, size)

        view = View(frame, self._kernels, *self._normalisation.follow(frame, last.box))
        elapsed = seconds_between(self._stamp, stamp)
        periods = periods_in(elapsed)
        scene = NO_CHANGE
        if self._analyser:
            was_tracking = last.state == TrackState.TRACKING
            view, scene = self._analyser.follow(view, periods, was_tracking)
        self._stamp = stamp
        self._periods += periods + max(elapsed - MAX_STEP, 0.0) * NOMINAL_RATE
        self._latency.advance(stamp, size, scene, last.box)
        return FrameInput(
            view=view,
            time=self._periods / NOMINAL_RATE,
            periods=periods,
            scene=scene,
            hints=None if boxes is None else self._latency.forward(boxes, hints_stamp),
            depth=depth,
            elapsed=elapsed,
            extras=extras,
        )
