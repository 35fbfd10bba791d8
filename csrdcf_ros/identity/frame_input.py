"""Checks what comes with a frame, and brings it into one form."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.detections import read_hints
from csrdcf_ros.core.expectation import Expectation
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.ignore_mask import as_ignore_mask
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.timebase import MAX_STEP, NOMINAL_RATE, check_time, periods_in, seconds_between
from csrdcf_ros.identity.hypotheses.latency import Hints, LatencyCompensator
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.scene.analyser import NO_CHANGE, SceneAnalyser, SceneChange
from csrdcf_ros.scene.camera_motion import STILL, Similarity
from csrdcf_ros.scene.overlay import Overlay
from csrdcf_ros.scene.remap import Remap


class FrameInput(NamedTuple):
    view: View
    time: float  # seconds since the first frame; it always advances, whatever the stamps do
    periods: float  # since the last frame, in periods of a 30 Hz camera
    scene: SceneChange = NO_CHANGE
    hints: Hints | None = None
    depth: Depth | None = None
    elapsed: float = 1 / NOMINAL_RATE  # real seconds since the last frame, however many
    extras: Mapping[str, Any] | None = None  # the inputs of added cues
    expected: Expectation | None = None
    has_new_overlay: bool = False  # marks were found in the picture, which the view now ignores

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


class SideInputs(NamedTuple):
    """What comes with a frame, as `Tracker.update` describes it."""

    stamp: float | None = None
    hints: Any = None
    hints_stamp: float | None = None
    depth: Any = None
    ignore_mask: Any = None
    extras: Mapping[str, Any] | None = None
    expected: Expectation | None = None

    def checked(self, size: tuple[int, int]) -> SideInputs:
        """Give them as the tracker's own types, for a frame of this size, or raise ValueError."""
        stamp, hints, hints_stamp, depth, mask, _, _ = self
        check_time(stamp)
        check_time(hints_stamp)
        if hints_stamp is not None and stamp is None:
            raise ValueError("hints_time is given, but not the frames' time")
        if hints is None and depth is None and mask is None:
            return self
        if hints is not None:
            hints = read_hints(hints)
        if depth is not None and not isinstance(depth, Depth):
            depth = Depth(depth, size)
        return self._replace(hints=hints, depth=depth, ignore_mask=as_ignore_mask(mask))


def _with_known_turn(scene: SceneChange, expected: Expectation, box: Box) -> SceneChange:
    """Where blur or bare walls keep the picture from showing the camera's turn, the robot tells."""
    is_unexplained = (scene.cut or scene.shift is STILL) and not scene.remap
    if is_unexplained and abs(expected.camera_step) > TUNING.min_camera_step * box.area**0.5:
        return scene._replace(shift=Similarity(1, expected.camera_step), cut=False, away=False)
    return scene


class Preprocessor:
    """Keeps what is about the camera and not the target: levels, the scene, and the time.

    Args:
        first: the first view, with the user's mask if there is one.
    """

    def __init__(
        self,
        first: View,
        box: Box,
        normalisation: Normalisation,
        stamp: float | None,
        use_scene: bool,
    ) -> None:
        check_time(stamp)
        self._kernels = first.kernels
        self._normalisation = normalisation
        self._ignored = first.ignored
        self._analyser = SceneAnalyser(first) if use_scene else None
        self._overlay = Overlay(first, box) if use_scene else None
        self._size = first.frame.width, first.frame.height
        self._latency = LatencyCompensator(stamp)
        self._stamp = stamp
        self._skipped = 0.0  # seconds of frames with no signal, since the last that had one
        self._periods = 0.0  # since the first frame

    def take(
        self, frame: Frame, last_box: Box, is_held: bool, given: SideInputs
    ) -> FrameInput | None:
        """Give None for a frame with no signal. A refusal changes nothing.

        Args:
            is_held: whether the confidence in the last box was high.
        """
        size = frame.width, frame.height
        given = given.checked(size)
        ignored = self._ignored if given.ignore_mask is None else given.ignore_mask
        if ignored is not None and (misfit := ignored.misfit(*size)):
            raise ValueError(misfit)
        ignored = ignored or None
        self._ignored = ignored

        elapsed = self._skipped + seconds_between(self._stamp, given.stamp)
        periods = periods_in(elapsed)
        self._stamp = given.stamp
        levels = self._normalisation.levels
        gain, offset = self._normalisation.follow(frame, last_box)
        view = View(frame, self._kernels, gain, offset, ignored=ignored)
        seen = self._follow_scene(view, periods, is_held)
        if seen is None:
            self._skipped = elapsed
            self._normalisation.levels = levels
            return None
        self._skipped = 0.0
        self._size = size
        self._periods += periods + max(elapsed - MAX_STEP, 0.0) * NOMINAL_RATE
        time = self._periods / NOMINAL_RATE
        lit, scene = seen
        if given.expected:
            scene = _with_known_turn(scene, given.expected, last_box)
        has_new_overlay = False
        if self._overlay and not ignored:
            if scene.remap or scene.colours or scene.cut:
                self._overlay.restart(view, last_box, time)
            has_new_overlay = self._overlay.follow(view, last_box, time)
            if self._overlay.mask:
                lit = lit._replace(ignored=self._overlay.mask)
        self._latency.advance(given.stamp, scene, last_box)
        hints = given.hints
        return FrameInput(
            view=lit,
            time=time,
            periods=periods,
            scene=scene,
            hints=None if hints is None else self._latency.forward(hints, given.hints_stamp),
            depth=given.depth,
            elapsed=elapsed,
            extras=given.extras,
            expected=given.expected,
            has_new_overlay=has_new_overlay,
        )

    def _follow_scene(
        self, view: View, periods: float, is_held: bool
    ) -> tuple[View, SceneChange] | None:
        if self._analyser:
            return self._analyser.follow(view, periods, is_held)
        size = view.frame.width, view.frame.height
        if size == self._size:
            return view, NO_CHANGE
        return view, SceneChange(remap=Remap.same_height(self._size, size))
