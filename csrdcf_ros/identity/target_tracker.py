"""The owner of one target's model and state. Nothing else changes either."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.core.result import TrackResult
from csrdcf_ros.core.timebase import over
from csrdcf_ros.dcf.model import Model, Rates, Training
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.dcf.spatial_reliability import MaskLimits
from csrdcf_ros.identity.appearance.checkpoints import ModelCopy
from csrdcf_ros.identity.appearance.model import AppearanceModel, Update
from csrdcf_ros.identity.candidates import Candidates
from csrdcf_ros.identity.confidence.identity_score import score
from csrdcf_ros.identity.confidence.position_prior import Prior
from csrdcf_ros.identity.cues.depth_gate import DepthCue
from csrdcf_ros.identity.decision import Decision
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.measurement import Measurement, corrected
from csrdcf_ros.identity.motion import inside
from csrdcf_ros.identity.scheduler import CachedScore
from csrdcf_ros.identity.selection import select
from csrdcf_ros.identity.state import State
from csrdcf_ros.kernels.interface import Array


class Snapshot(NamedTuple):
    """A target as it was after one frame."""

    state: State
    model: ModelCopy


class TargetTracker:
    """`step`, `correct` and `restore` change it. The properties are only to be read.

    Args:
        outline: a frame-sized mask of 0 and 255 on the target, if that is known.
    """

    def __init__(
        self, config: TrackerConfig, first: FrameInput, pose: Pose, outline: Array | None
    ) -> None:
        self._appearance = AppearanceModel(config, first.view, pose, outline)
        self._candidates = Candidates(self._appearance.active)
        first_score = score(self._candidates.sample, Prior(), self._appearance.active)
        self._state = State.first(pose, first.image_size, CachedScore(first_score, math.inf))

    @property
    def state(self) -> State:
        return self._state

    @property
    def model(self) -> Model:
        """The paper's model that is in use: for colour, or for grey."""
        return self._appearance.active.model

    @property
    def sample(self) -> Sample:
        """Where the box was last measured."""
        return self._candidates.sample

    def step(self, inputs: FrameInput, config: TrackerConfig) -> TrackResult:
        """Track into the next frame."""
        state = self._predict(inputs)
        depth = DepthCue(state.gate, inputs.depth, inputs.view.kernels) if inputs.depth else None
        guesses = state.target.guesses(inputs.seconds, config.motion_prediction)
        peaks = self._candidates.locate(inputs.view, guesses, depth)
        decision = select(self._candidates, state, inputs, peaks, depth, config)
        self._state = decision.state
        if decision.state.schedule.is_update:
            self.model.rate_channels(self._candidates.search)
        channels = self.model.channels  # a rollback may bring back the other mode's
        if decision.update:
            self._update_model(decision.update, depth, config)
        self._update_appearance(inputs, decision, config)
        return self._result(decision.confidence, channels.detection, config)

    def correct(self, measurement: Measurement, inputs: FrameInput) -> None:
        """Take in what another source says of the last frame, which is `inputs`."""
        self._state = corrected(self._state, measurement)
        if measurement.pose and measurement.outline:
            self._learn_outline(inputs, measurement.outline, measurement.rate)
            self._appearance.settle(inputs.time)

    def snapshot(self) -> Snapshot:
        return Snapshot(self._state, self._appearance.copy(self._state.time))

    def restore(self, snapshot: Snapshot) -> None:
        self._appearance.restore(snapshot.model)
        self._state = snapshot.state
        if self._candidates.appearance is not self._appearance.active:
            self._candidates = Candidates(self._appearance.active)

    def _predict(self, inputs: FrameInput) -> State:
        """Give the state in the new frame, and switch between colour and grey with the camera."""
        state = self._state.predicted(inputs)
        is_confident = not state.status.is_lost and state.cached.score.is_confident
        self._appearance.follow_mode(inputs, state.target.predict(inputs.seconds), is_confident)
        if self._candidates.appearance is not self._appearance.active:
            self._candidates = Candidates(self._appearance.active)
            state = self._candidates.take_over(state, inputs)
        return state

    def _update_model(self, update: Update, depth: DepthCue | None, config: TrackerConfig) -> None:
        rates = Rates(
            histograms=over(config.histogram_learning_rate, update.weight),
            channels=over(config.channel_weight_learning_rate, update.weight),
            filter=over(config.filter_learning_rate, update.weight),
            scale=over(config.scale_learning_rate, update.weight),
        )
        limits = MaskLimits(
            known=self._state.verification.mask, possible=self._possible_cells(depth)
        )
        training = Training(self._candidates.sample, self._candidates.training.sizes)
        self.model.update(training, rates, limits, config.update_period)

    def _possible_cells(self, depth: DepthCue | None) -> Array | None:
        """Give the cells that can be the target, by the depth and the box's margins."""
        region = self.model.region
        in_gate = self._candidates.cells_in_gate(depth, self._state.target.pose)
        within = self._appearance.refinement.state.shown.cells_within(region.grid, region.cells)
        if within is None:
            return in_gate
        if in_gate is None:
            return within
        return in_gate * within

    def _update_appearance(
        self, inputs: FrameInput, decision: Decision, config: TrackerConfig
    ) -> None:
        """Update what the paper's model is checked against."""
        appearance = self._appearance
        state = self._state
        if decision.rollback_time is not None:
            appearance.rollback(decision.rollback_time)
        appearance.active.note_recent(state.cached.score.responses, decision.is_trusted)
        if decision.is_known and config.tighten_box and not state.status.is_lost:
            appearance.refinement.learn(inputs, state.target.pose, state.schedule.is_idle)
        if decision.update:
            appearance.learn(self.sample, state.cached.score, decision.update, inputs.time)

    def _learn_outline(self, inputs: FrameInput, outline: Outline, rate: float) -> None:
        """The outline is the spatial reliability map, and gives the target's colours."""
        state = self._state
        model = self.model
        side = 2 * model.region.grid
        mask = outline.over(model.region.area(state.target.pose), (side, side)) / np.float32(255)
        training = self._candidates.training
        model.measure(inputs.view, state.target.pose, training)
        rates = Rates(histograms=rate, channels=0.0, filter=rate, scale=rate)
        model.update(training, rates, MaskLimits(known=mask))
        self._appearance.active.learn_verified(training.sample, rate)
        self._state = state._replace(verification=state.verification._replace(mask=mask))

    def _result(self, confidence: float, reliability: float, config: TrackerConfig) -> TrackResult:
        state = self._state
        trimmed = self._appearance.refinement.state.shown.trim(state.target.pose)
        return TrackResult(
            box=inside(trimmed, state.image_size).box,
            state=state.status.state,
            confidence=confidence,
            detection_reliability=reliability,
            ended=0 < config.end_after_lost_frames <= state.status.lost_frames,
        )
