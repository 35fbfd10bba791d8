"""What we add to the paper's tracker: deciding which place is the target, and how surely."""

from __future__ import annotations

import math

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.model import Guess, Model, Peak, TrainingSample
from csrdcf_ros.identity.cached_score import CachedScore
from csrdcf_ros.identity.confidence.identity_score import IN_SIGHT, IdentityScorer, Score, helped
from csrdcf_ros.identity.confidence.position_prior import Place
from csrdcf_ros.identity.confidence.visibility import probability
from csrdcf_ros.identity.decision import Decision, SelectedPeak
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.redetection.policy import SearchPolicy
from csrdcf_ros.identity.redetection.tiles import TileScanner
from csrdcf_ros.identity.scheduler import Scheduler
from csrdcf_ros.identity.target_state import TargetState
from csrdcf_ros.kernels.interface import Array

_GOOD = 0.7  # a confidence at which the target's place and looks count as usual
_SMOOTHING = 0.5
_UNUSUAL = -0.7  # a likeness of colours: twice the usual distance, as when something covers the box
# The filter would slip back from where a hint put it, so it learns this many frames' worth there
# for each size of the correction.
_RELEARNING, _MAX_RELEARNING = 40.0, 12.0


class Supervisor:
    """Owns the target's pose, confidence and state. It only reads the model."""

    def __init__(self, model: Model, course: TargetState) -> None:
        self.motion, self.states = course.motion, course.states
        self._position_prior = course.position_prior
        self._model, self._course, self._scorer = model, course, IdentityScorer(model)
        self._training = TrainingSample(model.region, model.scale)
        self._scheduler, self._sample = Scheduler(), self._training.sample
        self._policy = SearchPolicy(
            TileScanner(model, self._scorer, course), course, self._scheduler
        )
        self.first = self._scorer.examine(model.first.sample, Place(0, 0, 0, 0))
        self._cached_score = CachedScore(self.first, math.inf)
        self._log_odds, self._sight = self.first.log_odds, self.first.seen.log_odds

    def predict(self, inputs: FrameInput, config: TrackerConfig) -> list[Guess]:
        """Begin a frame: give the poses to search around, the likeliest last."""
        self._policy.begin(inputs, resized=self._course.begin(inputs))
        poses = self.motion.guesses(inputs.frames, config.motion_prediction)
        return [Guess(pose, self._in_layer(pose)) for pose in poses]

    def choose(
        self, inputs: FrameInput, peaks: tuple[Peak, Peak], config: TrackerConfig
    ) -> SelectedPeak:
        """Pick a peak, and how much work this frame deserves."""
        was_lost = self.states.state == TrackState.LOST
        peak = self._policy.free_peak(peaks, self.motion.predict(inputs.frames))
        pose = self._hinted(inputs, peak, trusted=not was_lost and self._log_odds > 0)
        correction = min(_RELEARNING * peak.distance(pose), _MAX_RELEARNING)
        urgent = inputs.scene.cut or correction >= 1 or not self._is_calm(pose)
        self._scheduler.begin(inputs.frames, config.update_period, urgent)
        may_stand = (
            not (self._scheduler.full or self._policy.is_searching) and peak is peaks[0].pose
        )
        stands = (
            may_stand
            and self._cached_score.covers(peaks)
            and self._cached_score.holds_at(self._course.place(pose, unbroken=True))
        )
        return SelectedPeak(Peak(peaks[0].value, pose), correction, is_judged=not stands)

    def decide(self, inputs: FrameInput, choice: SelectedPeak, config: TrackerConfig) -> Decision:
        """Judge the choice, look elsewhere if it is doubtful, and settle on a place."""
        view, frames, cut, course = inputs.view, inputs.frames, inputs.scene.cut, self._course
        (height, pose), correction, is_judged = choice
        motion, turns, was_lost = self.motion, self._scheduler, self.states.state == TrackState.LOST
        if is_judged:
            unbroken = not (was_lost or cut)
            pose, score = self._examine(view, pose, unbroken, shares=config.update_period > 1)
            self._cached_score = CachedScore(score, height)
        else:
            pose, score = motion.inside(pose), self._cached_score.score
            self._sample = self._model.search
        better = rollback = None
        if config.recovery:
            better = self._policy.better_place(
                inputs, Peak(height, pose), score, self._log_odds, config.search_tiles
            )
        if better is not None:
            # A cut is no slip: the model was right until then.
            rollback = None if self._position_prior.after_cut else self._scorer.roll_back()
            running, correction = rollback.filter if rollback else None, 0.0
            turns.full = True
            pose, score = self._examine(view, better, unbroken=False, running=running)
            self._cached_score = CachedScore(score, math.inf)

        kept = _SMOOTHING**frames if better is None and not cut else 0.0
        confidence, in_sight = self._believe(score, kept, config)
        lost = self.states.step(confidence, config) == TrackState.LOST
        # Without recovery the model learns whatever the box holds, as in the paper.
        trusted = not config.recovery or (not lost and confidence >= config.lost_threshold)
        self._scorer.judge.note_recent(score.seen, trusted)
        self._position_prior.settle(score.place, confidence > _GOOD, lost, was_lost, frames)

        covered = course.layer.covers(pose)
        unseen = not trusted and (self._sight < 0 or score.similarity.familiar < 0)
        if better is None and (unseen or covered):
            pose = motion.pose.at(pose.x, pose.y)  # the size of whatever this is means nothing
        if config.recovery and (lost or better is not None):
            motion.place(pose)
        else:
            motion.move(pose, frames, turns.span if confidence > IN_SIGHT else math.inf)
        update_weight = min(confidence, in_sight) * trusted if config.recovery else 1.0
        update_weight = (
            0.0
            if covered or not turns.full
            else update_weight * turns.span + correction * (not lost)
        )
        possible = self._possible(pose) if update_weight else None
        course.layer.settle(pose, trusted)
        if confidence > _GOOD and trusted and not covered:
            self._position_prior.known = pose
            if config.tighten_box and not lost:
                course.margins.learn(view, pose, frames, may_look=turns.spare)
        learnt = self._sample, self._training.sizes, possible
        return Decision(
            pose, confidence, self.states.state, *learnt, update_weight, score, rollback
        )

    def remember(self, decision: Decision) -> None:
        """Call after the model has learnt from a decision."""
        if decision.confidence > _GOOD:
            frames = self._scheduler.count
            self._scorer.judge.note_good(decision.score.seen, frames)
            if probability(self._sight) > IN_SIGHT and not decision.score.similarity.familiar:
                self._scorer.remember(decision.sample, decision.score, frames)

    def _is_calm(self, pose: Pose) -> bool:
        steady = self.states.state == TrackState.TRACKING and not self.motion.is_changing
        usual = self._cached_score.score.similarity.usual > _UNUSUAL
        return steady and usual and self._model.search.is_near(self.motion.inside(pose))

    def _hinted(self, inputs: FrameInput, pose: Pose, trusted: bool) -> Pose:
        if inputs.hints is None:
            return pose
        self._course.hints.take(inputs.view, inputs.hints, self._scorer.looks, pose, trusted)
        return self._course.hints.pulled(pose)

    def _believe(self, score: Score, kept: float, config: TrackerConfig) -> tuple[float, float]:
        """Smooth the verdict. Give the confidence, and the probability of being in sight."""
        self._log_odds = score.log_odds + kept * (self._log_odds - score.log_odds)
        self._sight = score.seen.log_odds + kept * (self._sight - score.seen.log_odds)
        in_sight = probability(self._sight)
        if not config.recovery:
            return in_sight, in_sight
        log_odds = helped(self._log_odds - self._policy.challenge, self._position_prior.presence)
        return probability(log_odds), in_sight

    def _in_layer(self, pose: Pose) -> Array | None:
        region = self._model.region
        return self._course.layer.possible(region.area(pose), region.grid)

    def _possible(self, pose: Pose) -> Array | None:
        region, layer = self._model.region, self._in_layer(pose)
        within = self._course.margins.within(region.grid, region.cells)
        return within if layer is None else layer if within is None else layer * within

    def _examine(
        self,
        view: View,
        pose: Pose,
        unbroken: bool,
        shares: bool = False,
        running: Array | None = None,
    ) -> tuple[Pose, Score]:
        """Fit the size at a place, and judge it: with `shares`, on the search's sample if near."""
        model, motion = self._model, self.motion
        if self._scheduler.full:
            pose = motion.bounded(model.resize(view, pose, self._training))
        else:
            pose = motion.inside(pose)
        if unbroken and shares and model.search.is_near(pose):
            self._sample = model.search
            self._sample.move(model.kernels, pose)
        else:
            self._sample = self._training.sample
            self._sample.take(view, pose)
        place = self._course.place(pose, unbroken)
        return pose, self._scorer.examine(self._sample, place, running)
