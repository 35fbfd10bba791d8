"""What we add to the paper's tracker: deciding which place is the target, and how surely."""

from __future__ import annotations

import math

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.model import Guess, Model, Peak, Sighting
from csrdcf_ros.identity.clues import IN_SIGHT, Verdict, Witness, helped
from csrdcf_ros.identity.course import Course
from csrdcf_ros.identity.decision import Choice, Decision
from csrdcf_ros.identity.lookout import Lookout
from csrdcf_ros.identity.moment import Moment
from csrdcf_ros.identity.precedent import Precedent
from csrdcf_ros.identity.scanner import Scanner
from csrdcf_ros.identity.sight import probability
from csrdcf_ros.identity.turns import Turns
from csrdcf_ros.identity.whereabouts import Place
from csrdcf_ros.kernels.interface import Array

_GOOD = 0.7  # a confidence at which the target's place and looks count as usual
_SMOOTHING = 0.5
_UNUSUAL = -0.7  # a likeness of colours: twice the usual distance, as when something covers the box
# The filter would slip back from where a hint put it, so it learns this many frames' worth there
# for each size of the correction.
_RELEARNING, _MOST_RELEARNING = 40.0, 12.0


class Supervisor:
    """Owns the target's pose, confidence and state. It only reads the model."""

    def __init__(self, model: Model, course: Course) -> None:
        self.motion, self.states = course.motion, course.states
        self._whereabouts = course.whereabouts
        self._model, self._course, self._witness = model, course, Witness(model)
        self._sighting = Sighting(model.region, model.scale)
        self._turns, self._sample = Turns(), self._sighting.sample
        self._lookout = Lookout(Scanner(model, self._witness, course), course, self._turns)
        self.first = self._witness.examine(model.first.sample, Place(0, 0, 0, 0))
        self._precedent = Precedent(self.first, math.inf)
        self._log_odds, self._sight = self.first.log_odds, self.first.seen.log_odds

    def predict(self, moment: Moment, config: TrackerConfig) -> list[Guess]:
        """Begin a frame: give the poses to search around, the likeliest last."""
        self._lookout.begin(moment, resized=self._course.begin(moment))
        poses = self.motion.guesses(moment.frames, config.motion_prediction)
        return [Guess(pose, self._in_layer(pose)) for pose in poses]

    def choose(self, moment: Moment, peaks: tuple[Peak, Peak], config: TrackerConfig) -> Choice:
        """Pick a peak, and how much work this frame deserves."""
        was_lost = self.states.state == TrackState.LOST
        peak = self._lookout.free_peak(peaks, self.motion.predict(moment.frames))
        pose = self._hinted(moment, peak, trusted=not was_lost and self._log_odds > 0)
        correction = min(_RELEARNING * peak.distance(pose), _MOST_RELEARNING)
        urgent = moment.outlook.cut or correction >= 1 or not self._is_calm(pose)
        self._turns.begin(moment.frames, config.update_period, urgent)
        may_stand = not (self._turns.full or self._lookout.is_searching) and peak is peaks[0].pose
        stands = (
            may_stand
            and self._precedent.covers(peaks)
            and self._precedent.holds_at(self._course.place(pose, unbroken=True))
        )
        return Choice(Peak(peaks[0].height, pose), correction, is_judged=not stands)

    def decide(self, moment: Moment, choice: Choice, config: TrackerConfig) -> Decision:
        """Judge the choice, look elsewhere if it is doubtful, and settle on a place."""
        view, frames, cut, course = moment.view, moment.frames, moment.outlook.cut, self._course
        (height, pose), correction, is_judged = choice
        motion, turns, was_lost = self.motion, self._turns, self.states.state == TrackState.LOST
        if is_judged:
            unbroken = not (was_lost or cut)
            pose, verdict = self._examine(view, pose, unbroken, shares=config.update_period > 1)
            self._precedent = Precedent(verdict, height)
        else:
            pose, verdict = motion.inside(pose), self._precedent.verdict
            self._sample = self._model.search
        better = undo = None
        if config.recovery:
            better = self._lookout.better_place(
                moment, Peak(height, pose), verdict, self._log_odds, config.search_tiles
            )
        if better is not None:
            # A cut is no slip: the model was right until then.
            undo = None if self._whereabouts.after_cut else self._witness.retract()
            running, correction = undo.filter if undo else None, 0.0
            turns.full = True
            pose, verdict = self._examine(view, better, unbroken=False, running=running)
            self._precedent = Precedent(verdict, math.inf)

        kept = _SMOOTHING**frames if better is None and not cut else 0.0
        confidence, in_sight = self._believe(verdict, kept, config)
        lost = self.states.step(confidence, config) == TrackState.LOST
        # Without recovery the model learns whatever the box holds, as in the paper.
        trusted = not config.recovery or (not lost and confidence >= config.lost_threshold)
        self._witness.judge.note_recent(verdict.seen, trusted)
        self._whereabouts.settle(verdict.place, confidence > _GOOD, lost, was_lost, frames)

        covered = course.layer.covers(pose)
        unseen = not trusted and (self._sight < 0 or verdict.likeness.familiar < 0)
        if better is None and (unseen or covered):
            pose = motion.pose.at(pose.x, pose.y)  # the size of whatever this is means nothing
        if config.recovery and (lost or better is not None):
            motion.place(pose)
        else:
            motion.move(pose, frames, turns.span if confidence > IN_SIGHT else math.inf)
        trust = min(confidence, in_sight) * trusted if config.recovery else 1.0
        trust = 0.0 if covered or not turns.full else trust * turns.span + correction * (not lost)
        possible = self._possible(pose) if trust else None
        course.layer.settle(pose, trusted)
        if confidence > _GOOD and trusted and not covered:
            self._whereabouts.known = pose
            if config.tighten_box and not lost:
                course.margins.learn(view, pose, frames, may_look=turns.spare)
        learnt = self._sample, self._sighting.sizes, possible
        return Decision(pose, confidence, self.states.state, *learnt, trust, verdict, undo)

    def remember(self, decision: Decision) -> None:
        """Call after the model has learnt from a decision."""
        if decision.confidence > _GOOD:
            frames = self._turns.count
            self._witness.judge.note_good(decision.verdict.seen, frames)
            if probability(self._sight) > IN_SIGHT and not decision.verdict.likeness.familiar:
                self._witness.remember(decision.sample, decision.verdict, frames)

    def _is_calm(self, pose: Pose) -> bool:
        steady = self.states.state == TrackState.TRACKING and not self.motion.is_changing
        usual = self._precedent.verdict.likeness.usual > _UNUSUAL
        return steady and usual and self._model.search.is_near(self.motion.inside(pose))

    def _hinted(self, moment: Moment, pose: Pose, trusted: bool) -> Pose:
        if moment.hints is None:
            return pose
        self._course.hints.take(moment.view, moment.hints, self._witness.looks, pose, trusted)
        return self._course.hints.pulled(pose)

    def _believe(self, verdict: Verdict, kept: float, config: TrackerConfig) -> tuple[float, float]:
        """Smooth the verdict. Give the confidence, and the probability of being in sight."""
        self._log_odds = verdict.log_odds + kept * (self._log_odds - verdict.log_odds)
        self._sight = verdict.seen.log_odds + kept * (self._sight - verdict.seen.log_odds)
        in_sight = probability(self._sight)
        if not config.recovery:
            return in_sight, in_sight
        log_odds = helped(self._log_odds - self._lookout.challenge, self._whereabouts.presence)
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
    ) -> tuple[Pose, Verdict]:
        """Fit the size at a place, and judge it: with `shares`, on the search's sample if near."""
        model, motion = self._model, self.motion
        if self._turns.full:
            pose = motion.bounded(model.resize(view, pose, self._sighting))
        else:
            pose = motion.inside(pose)
        if unbroken and shares and model.search.is_near(pose):
            self._sample = model.search
            self._sample.move(model.kernels, pose)
        else:
            self._sample = self._sighting.sample
            self._sample.take(view, pose)
        place = self._course.place(pose, unbroken)
        return pose, self._witness.examine(self._sample, place, running)
