"""Keeps a track going when the camera switches between colour and grey."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import GREY_SPREAD, Sample
from csrdcf_ros.identity.decision import Decision
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.supervisor import Supervisor
from csrdcf_ros.identity.target_state import TargetState
from csrdcf_ros.kernels.interface import Array, buffer

_COLOUR_SPREAD = 3.0  # mean levels between the channels, once any tint is gone
_MIN_TEXTURE = 4.0  # a cover or the dark has no colour either, and is no switch
_STALE = 60  # sure frames in grey after which the colours are learnt anew
_SURE, _PORTRAIT_PAUSE = 0.9, 8


class Track(NamedTuple):
    model: Model
    supervisor: Supervisor


class _Portrait(NamedTuple):
    """A sure frame's region. The target lies `offset` cells from its middle."""

    patch: Array
    pose: Pose
    offset: tuple[float, float]

    @classmethod
    def of(cls, sample: Sample) -> _Portrait:
        return cls(sample.patch.copy(), sample.pose, sample.offset)


class ColourModes:
    """A model reads colour or grey. A colour model is useless on grey, but not the reverse."""

    def __init__(self, config: TrackerConfig, model: Model, course: TargetState) -> None:
        self.track = Track(model, Supervisor(model, course))
        self._config, self._course = config, course
        self._resting: Track | None = None  # the colour model, while the video is grey
        self._portrait = _Portrait.of(model.first.sample)
        self._sure_frames, self._wants_colour = 0, False
        self._probe = buffer(3, 32, 32)

    def before(self, inputs: FrameInput) -> Track:
        """The model for this frame."""
        view = inputs.view
        model, pose = self.track.model, self._course.motion.pose
        is_grey, self._wants_colour = model.region.is_grey, False
        if inputs.scene.is_grey in (None, is_grey):
            return self.track
        probe = self._probe
        view._replace(tint=None).fill(probe, model.region.area(pose))
        if is_grey:
            means = probe.mean(axis=(1, 2), keepdims=True) + 1
            self._wants_colour = np.ptp(probe * (means[1] / means), axis=0).mean() > _COLOUR_SPREAD
            if self._wants_colour and self._resting:
                self.track, self._resting, self._wants_colour = self._resting, None, False
        elif np.ptp(probe, axis=0).max() <= GREY_SPREAD and probe.std() > _MIN_TEXTURE:
            self._resting, self._sure_frames = self.track, 0
            self.track = self._learn(*self._in_grey(view), is_grey=True)
        return self.track

    def after(self, view: View, decision: Decision) -> None:
        """A model starts only from a frame that is beyond doubt."""
        if decision.state != TrackState.TRACKING or decision.confidence < _SURE:
            return
        self._sure_frames += 1
        if self._wants_colour:
            self.track = self._learn(view, decision.pose, is_grey=False)
            self._portrait = _Portrait.of(self.track.model.first.sample)
        elif self._resting:
            self._resting = self._resting if self._sure_frames < _STALE else None
        elif self._sure_frames >= _PORTRAIT_PAUSE and decision.update_weight:
            self._portrait, self._sure_frames = _Portrait.of(decision.sample), 0

    def _in_grey(self, view: View) -> tuple[View, Pose]:
        """The portrait as a frame of its own, and the target's pose in that."""
        region, (patch, pose, offset) = self.track.model.region, self._portrait
        area = region.area(pose)
        zoom = patch.shape[1] / area.size
        width, height = max(round(area.width * zoom), 1), max(round(area.height * zoom), 1)
        pixels: Array = cv2.resize(cv2.merge(list(patch)), (width, height))
        middle = Pose(width / 2, height / 2, pose.width * zoom, pose.height * zoom)
        return View(Frame(pixels), view.kernels, 1.0, 0.0), region.displaced(middle, *offset)

    def _learn(self, view: View, pose: Pose, is_grey: bool) -> Track:
        model = Model(self._config, view, pose, None, is_grey)
        return Track(model, Supervisor(model, self._course))
