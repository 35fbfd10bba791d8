"""One frame of the identity layer: candidates, scores, tracks, a decision, and one commit."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.dcf.model import Guess, Peak
from csrdcf_ros.identity.appearance.checkpoints import Snapshot
from csrdcf_ros.identity.appearance.model import AppearanceModel
from csrdcf_ros.identity.candidates import Candidates, Context, free_peak
from csrdcf_ros.identity.confidence.identity_score import score
from csrdcf_ros.identity.confidence.position_prior import Prior
from csrdcf_ros.identity.cues.cue import Cue
from csrdcf_ros.identity.cues.depth_gate import DepthCue
from csrdcf_ros.identity.cues.detections import DetectionCue, take_detections
from csrdcf_ros.identity.decision import Decision, choose, decide, label_others
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.scheduler import CachedScore
from csrdcf_ros.identity.state import State
from csrdcf_ros.kernels.interface import Array


class Prediction(NamedTuple):
    inputs: FrameInput
    state: State
    depth: DepthCue | None
    guesses: list[Guess]  # to search around, the likeliest last


class Supervisor:
    """Within a frame, only `commit` and a switch of the colour mode change the state or model.

    Between frames, `fusion/` may `restore` an earlier frame and correct it.
    """

    def __init__(
        self, appearance: AppearanceModel, pose: Pose, image_size: tuple[int, int]
    ) -> None:
        self.appearance, self.candidates = appearance, Candidates(appearance.active)
        first = score(self.candidates.sample, Prior(), appearance.active)
        self.state = State.first(pose, image_size, CachedScore(first, math.inf))

    def predict(self, inputs: FrameInput, config: TrackerConfig) -> Prediction:
        state = self.state.predicted(inputs)
        is_confident = not state.status.is_lost and state.cached.score.is_confident
        poses = state.target.guesses(inputs.seconds, config.motion_prediction)
        self.appearance.follow_mode(inputs, state.target.predict(inputs.seconds), is_confident)
        if self.candidates.appearance is not self.appearance.active:
            self.candidates = Candidates(self.appearance.active)
            state = self.candidates.take_over(state, inputs)
        depth = DepthCue(state.gate, inputs.depth, inputs.view.kernels) if inputs.depth else None
        return Prediction(inputs, state, depth, [Guess(p, self._in_gate(depth, p)) for p in poses])

    def decide(
        self, prediction: Prediction, peaks: tuple[Peak, Peak], config: TrackerConfig
    ) -> Decision:
        inputs, state, depth, _ = prediction
        cues: list[Cue] = [depth] if depth else []
        if state.verification.verdict < 0:
            cues.append(state.verification)
        pose = peak = free_peak(state, inputs, peaks)
        correction = 0.0
        if inputs.hints:
            state = self._with_detections(state, inputs, peak)
        if state.detector.last_time > -math.inf:
            cues.append(detections := DetectionCue(state.others, state.detector, inputs.time))
            pose = detections.corrected(peak)
            # The filter would drift back, so it learns more at the corrected box.
            share = min(peak.distance(pose) / TUNING.full_correction, 1)
            correction = TUNING.hint_relearning * share
        is_urgent = (
            inputs.scene.cut or correction >= 1 or not self.candidates.is_steady(state, pose)
        )
        state = state._replace(
            schedule=state.schedule.next(inputs.periods, config.update_period, is_urgent)
        )

        context = Context(inputs, state, cues)
        chosen = local = self.candidates.local(context, pose, peaks, config)
        if config.recovery:
            state, proposals = self.candidates.proposals(context, local, config.search_tiles)
            if proposals or state.others:
                chosen = choose(local, proposals, state.status.is_lost)
                rest = [each for each in (local, *proposals) if each is not chosen]
                state = state._replace(
                    others=label_others(state.others, chosen, rest, state.status.is_lost)
                )

        is_occluded = bool(depth and depth.is_occluded(chosen.pose))
        decision = decide(
            state, inputs, chosen, chosen is not local, is_occluded, correction, config
        )
        if depth:
            gate = depth.next_gate(decision.state.target.pose, decision.is_trusted)
            decision = decision._replace(state=decision.state._replace(gate=gate))
        return decision

    def possible_cells(self, prediction: Prediction, pose: Pose) -> Array | None:
        """The cells of the region that can be the target, by the depth and the box's margins."""
        region, in_gate = self.appearance.active.model.region, self._in_gate(prediction.depth, pose)
        within = self.appearance.refinement.state.shown.cells_within(region.grid, region.cells)
        return within if in_gate is None else in_gate if within is None else in_gate * within

    def commit(self, inputs: FrameInput, decision: Decision, config: TrackerConfig) -> None:
        """Call after the paper's model has learnt, if the decision has an update."""
        self.state, appearance = decision.state, self.appearance
        state, chosen = decision.state, decision.state.cached.score
        if decision.rollback_time is not None:
            appearance.rollback(decision.rollback_time)
        appearance.active.note_recent(chosen.responses, decision.is_trusted)
        if decision.is_known and config.tighten_box and not state.status.is_lost:
            appearance.refinement.learn(inputs, state.target.pose, state.schedule.is_idle)
        if decision.update:
            appearance.learn(self.candidates.sample, chosen, decision.update, inputs.time)

    def restore(self, state: State, snapshot: Snapshot) -> None:
        """Go back to an earlier frame."""
        self.appearance.restore(snapshot)
        self.state = state
        if self.candidates.appearance is not self.appearance.active:
            self.candidates = Candidates(self.appearance.active)

    def _with_detections(self, state: State, inputs: FrameInput, peak: Pose) -> State:
        is_trusted, gallery = (
            not state.status.is_lost and state.log_odds > 0,
            self.appearance.active.gallery,
        )
        others, detector = take_detections(
            state.others, state.detector, inputs, gallery, peak, is_trusted
        )
        return state._replace(others=others, detector=detector)

    def _in_gate(self, depth: DepthCue | None, pose: Pose) -> Array | None:
        region = self.appearance.active.model.region
        return depth.cells_in_gate(region.area(pose), region.grid) if depth else None
