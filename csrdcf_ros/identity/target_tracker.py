"""The owner of one target's model and state. Nothing else changes either."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.core.timebase import over
from csrdcf_ros.dcf.model import Model, Rates, Training
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.dcf.spatial_reliability import MaskLimits
from csrdcf_ros.identity.appearance.model import AppearanceModel, Update
from csrdcf_ros.identity.appearance.model_copy import ModelCopy
from csrdcf_ros.identity.appearance.own_colours import OwnColours
from csrdcf_ros.identity.candidates import Candidates, Context
from csrdcf_ros.identity.causes import cause_of
from csrdcf_ros.identity.confidence.candidate import Candidate
from csrdcf_ros.identity.confidence.looks import look_at
from csrdcf_ros.identity.confidence.position_prior import Prior
from csrdcf_ros.identity.confidence.scorer import clues_of, log_odds_of
from csrdcf_ros.identity.cues.cue import Cues, intersect_cells, read_cues
from csrdcf_ros.identity.decision import Decision, decide
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.hypotheses.motion import inside
from csrdcf_ros.identity.measurement import Measurement, as_target, corrected
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.picture_search import after_template_search, find_matches
from csrdcf_ros.identity.redetection.policy import remeasured
from csrdcf_ros.identity.redetection.sought import Sought
from csrdcf_ros.identity.selection import free_peak, select
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.verification import UNVERIFIED
from csrdcf_ros.kernels.interface import Array


class Snapshot(NamedTuple):
    """A target as it was after one frame."""

    state: State
    model: ModelCopy


class TargetTracker:
    """Its public methods change it, but for `snapshot`. The properties are only to be read.

    Args:
        outline: a frame-sized mask of 0 and 255 on the target, if that is known.
    """

    def __init__(
        self, config: TrackerConfig, first: FrameInput, pose: Pose, outline: Array | None
    ) -> None:
        self._appearance = AppearanceModel(config, first.view, pose, outline)
        self._candidates = Candidates(self._appearance.active)
        looks = look_at(self._candidates.sample, self._appearance.active)
        chosen = Candidate.scored(pose, 0.0, looks, Prior(), clues_of(looks, Prior()))
        self._state = State.first(chosen, first.image_size)

    @property
    def state(self) -> State:
        return self._state

    @property
    def model(self) -> Model:
        """The paper's model that is in use: for colour, or for grey."""
        return self._candidates.appearance.model

    @property
    def sample(self) -> Sample:
        """Where the box was last measured."""
        return self._candidates.sample

    def step(self, inputs: FrameInput, config: TrackerConfig) -> TrackResult:
        """Track into the next frame."""
        state = self._predict(inputs)
        cues = read_cues(inputs, state.cue_memories)
        if state.is_confirmed and cues and cues.is_outdated(state.pose):
            cues = read_cues(inputs, {})
        peaks = self._candidates.locate(inputs, state.hypotheses.target, cues, config)
        peak = free_peak(state, peaks, inputs.seconds)
        if inputs.hints:
            state = self._link_detections(state, inputs, peak)
        context = Context(inputs, state, cues)
        matches = find_matches(self._candidates, context)
        selection = select(self._candidates, context, peak, peaks, matches or [], config)
        decision = decide(context, selection, config)
        self._state = decision.state
        if matches is not None:
            self._state = after_template_search(decision.state, inputs.view, matches)
        if selection.schedule.is_update:
            self.model.rate_channels(self._candidates.search)
        if decision.update:
            self._update_model(decision.update, cues, config)
        self._update_appearance(inputs, decision, config)
        if state.is_confirmed and not selection.has_switched:
            self._appearance.active.learn_verified(self.sample, TUNING.confirmed_rate)
        return self._result(decision.confidence, config)

    def correct(self, measurement: Measurement) -> None:
        """Take in what another source says of the last frame, or of an earlier one."""
        self._state = corrected(self._state, measurement)
        if measurement.pose and measurement.outline:
            view = measurement.inputs.view
            self._learn_outline(view, measurement.pose, measurement.outline, measurement.rate)
            if measurement.is_sure:
                sample = self._candidates.training.sample
                self._appearance.active.learn_verified(sample, measurement.rate)

    def confirm(self) -> None:
        """Take the user's word that the last box is on the target."""
        state = as_target(self._state)
        if state.verification.verdict < 0:
            state = state._replace(verification=UNVERIFIED)
        self._state = state._replace(is_confirmed=True, sought=None, colours=OwnColours())

    def begin_search(self, first: View, view: View, pose: Pose, is_placed: bool) -> None:
        """Learn the target's last known view, and take it as LOST.

        Args:
            first: the view that this was made with.
            is_placed: whether the pose is where the target really was.
        """
        sought = Sought.of([(first, self._state.first_pose), (view, pose)], is_placed)
        self._appearance.take_recent(view, pose)
        reach = TUNING.reach_after_cut if is_placed else math.inf
        self._state = self._state.searching(pose, reach, sought)

    def snapshot(self) -> Snapshot:
        return Snapshot(self._state, ModelCopy(self._appearance.stores()))

    def restore(self, snapshot: Snapshot) -> None:
        snapshot.model.restore()
        self._state = snapshot.state
        if self._candidates.appearance is not self._appearance.active:
            self._candidates = Candidates(self._appearance.active)

    def _predict(self, inputs: FrameInput) -> State:
        """Give the state in the new frame, and carry the model through a change of the camera."""
        state = self._state.predicted(inputs)
        scene = inputs.scene
        appearance = self._appearance
        is_held = not state.status.is_lost
        if scene.colours or (scene.remap and scene.remap.is_turned):
            is_trusted = (
                state.status.state == TrackState.TRACKING and not state.chosen.prior.is_jump
            )
            appearance.follow_change(scene, self.sample if is_trusted else None)
            state = state._replace(colours=state.colours.with_view_due())
        elif inputs.has_new_overlay and (marks := inputs.view.ignored):
            appearance.forget_overlay(marks, state.pose)
        if scene.is_grey not in (None, appearance.active.model.region.is_grey):
            pose = state.hypotheses.target.predict(inputs.seconds)
            appearance.follow_mode(inputs, pose, is_held and state.chosen.is_confident)
        if self._candidates.appearance is appearance.active:
            return state
        self._candidates = Candidates(appearance.active)
        hypotheses = state.hypotheses
        distractors = remeasured(self._candidates.scanner, inputs.view, hypotheses.distractors)
        return state._replace(
            hypotheses=hypotheses._replace(distractors=distractors),
            colours=state.colours.with_view_due(),
            chosen=state.chosen._replace(response=math.inf),  # so that its looks are not reused
            verification=state.verification._replace(mask=None),
        )

    def _link_detections(self, state: State, inputs: FrameInput, peak: Pose) -> State:
        """Give the state with the frame's hints linked into the detector's tracklets."""
        is_trusted = not state.status.is_lost and log_odds_of(state.clues) > 0
        gallery = self._appearance.active.gallery
        detections = state.hypotheses.detections.linked(inputs, gallery, peak, is_trusted)
        return state._replace(hypotheses=state.hypotheses._replace(detections=detections))

    def _update_model(self, update: Update, cues: Cues | None, config: TrackerConfig) -> None:
        model = self.model
        region = model.region
        rates = Rates(
            histograms=over(config.histogram_learning_rate, update.weight),
            channels=over(config.channel_weight_learning_rate, update.weight),
            filter=over(config.filter_learning_rate, update.weight),
            scale=over(config.scale_learning_rate, update.weight),
        )
        if self._state.pose.size > 0.99 * max(self._state.image_size):
            rates = rates._replace(scale=0.0)  # the target has outgrown the largest box
        possible = self._appearance.refinement.state.shown.cells_within(region.grid, region.cells)
        if cues:
            area = region.area(self._state.pose)
            possible = intersect_cells(possible, cues.possible_cells(area, region.grid))
        limits = MaskLimits(known=self._state.verification.mask, possible=possible)
        training = Training(self._candidates.sample, self._candidates.training.sizes)
        model.update(training, rates, limits, config.update_period)

    def _update_appearance(
        self, inputs: FrameInput, decision: Decision, config: TrackerConfig
    ) -> None:
        """Update what the paper's model is checked against."""
        appearance = self._appearance
        state = self._state
        looks = state.chosen.looks
        appearance.active.note_recent(looks.responses, decision.is_trusted)
        if decision.is_known and config.tighten_box and not state.status.is_lost:
            appearance.refinement.learn(inputs, state.pose, state.schedule.is_idle)
        if decision.update:
            appearance.learn(self._candidates.sample, looks, decision.update, inputs.time)

    def _learn_outline(self, view: View, pose: Pose, outline: Outline, rate: float) -> None:
        """The outline is the spatial reliability map, and gives the target's colours."""
        state = self._state
        model = self.model
        side = 2 * model.region.grid
        mask = outline.over(model.region.area(pose), (side, side)) / np.float32(255)
        training = self._candidates.training
        model.measure(view, pose, training)
        rates = Rates(histograms=rate, channels=0.0, filter=rate, scale=rate)
        model.update(training, rates, MaskLimits(known=mask))
        self._state = state._replace(verification=state.verification._replace(mask=mask))

    def _result(self, confidence: float, config: TrackerConfig) -> TrackResult:
        state = self._state
        cause = cause_of(state)
        reported = state.status.state
        if cause and reported == TrackState.TRACKING:
            reported = TrackState.UNCERTAIN
        trimmed = self._appearance.refinement.state.shown.trim(state.pose)
        return TrackResult(
            box=inside(trimmed, state.image_size).box,
            state=reported,
            confidence=confidence,
            detection_reliability=self.model.channels.detection,
            ended=0 < config.end_after_lost_frames <= state.status.lost_frames,
            cause=cause,
        )
