"""What we add to the paper's tracker: deciding which place is the target, and how surely."""

from __future__ import annotations

import math

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.model import Model, Peak, Sighting
from csrdcf_ros.identity.clues import Verdict, Witness
from csrdcf_ros.identity.decision import Decision
from csrdcf_ros.identity.look_alikes import LookAlikes
from csrdcf_ros.identity.motion import Motion
from csrdcf_ros.identity.redetection import Search
from csrdcf_ros.identity.scanner import Scanner
from csrdcf_ros.identity.sight import probability
from csrdcf_ros.identity.states import StateMachine
from csrdcf_ros.identity.whereabouts import Whereabouts
from csrdcf_ros.kernels.interface import Array

_DOUBT_TILES = 3
_GOOD = 0.7  # a confidence at which the target's place and looks count as usual
# A frame beyond doubt reaches both. Below either, the surroundings are searched.
_IN_SIGHT, _ITSELF = 0.9, 0.8
_SMOOTHING = 0.5


class Supervisor:
    """Owns the target's pose, confidence and state. It only reads the model."""

    def __init__(self, model: Model, pose: Pose, image_size: tuple[int, int]) -> None:
        self.motion, self.states = Motion(pose, image_size), StateMachine()
        self._model, self._witness = model, Witness(model)
        self._whereabouts = Whereabouts(pose, image_size)
        self._sighting = Sighting(model.region, model.scale)
        self._scanner = Scanner(model, self._witness, self._whereabouts)
        self._look_alikes = LookAlikes(self._scanner)
        self._search: Search | None = None
        place = self._whereabouts.place(pose, image_size, unbroken=True)
        self.first = self._witness.examine(model.first.sample, place)
        self._log_odds, self._sight = self.first.log_odds, self.first.seen.log_odds

    def predict(self, image_size: tuple[int, int], config: TrackerConfig) -> Pose:
        """Begin a frame: give the pose to search around."""
        motion, whereabouts = self.motion, self._whereabouts
        if image_size != motion.image_size:
            whereabouts.known = motion.rescaled(whereabouts.known, image_size)
            motion.place(motion.rescaled(motion.pose, image_size))
            motion.image_size, self._search = image_size, None
            self._look_alikes.forget()
        self._look_alikes.next_frame()
        return motion.predict(config.motion_prediction)

    def decide(self, view: View, peaks: tuple[Peak, Peak], config: TrackerConfig) -> Decision:
        """Judge the best peak, look elsewhere if it is doubtful, and settle on a place."""
        motion, was_lost = self.motion, self.states.state == TrackState.LOST
        pose, verdict = self._examine(view, self._choose(peaks), unbroken=not was_lost)
        present, undo = Peak(peaks[0].height, pose), None
        better = self._look_elsewhere(view, present, verdict, config) if config.recovery else None
        if better is not None:
            undo = self._witness.retract()
            pose, verdict = self._examine(view, better, unbroken=False, running=undo.filter)

        kept = _SMOOTHING if better is None else 0.0
        self._log_odds = verdict.log_odds + kept * (self._log_odds - verdict.log_odds)
        self._sight = verdict.seen.log_odds + kept * (self._sight - verdict.seen.log_odds)
        in_sight = probability(self._sight)
        confidence = (
            probability(self._log_odds - self._challenge()) if config.recovery else in_sight
        )
        lost = self.states.step(confidence, config) == TrackState.LOST
        # Without recovery the model learns whatever the box holds, as in the paper.
        trusted = not config.recovery or (not lost and confidence >= config.lost_threshold)
        self._witness.judge.note_recent(verdict.seen, trusted)
        self._whereabouts.settle(verdict.place, confidence > _GOOD, lost)

        if not trusted and better is None and (self._sight < 0 or verdict.likeness.familiar < 0):
            pose = motion.pose.at(pose.x, pose.y)  # the size of whatever this is means nothing
        if config.recovery and (lost or better is not None):
            motion.place(pose)
        else:
            motion.move(pose)
        trust = min(confidence, in_sight) * trusted if config.recovery else 1.0
        return Decision(pose, confidence, self.states.state, self._sighting, trust, verdict, undo)

    def remember(self, decision: Decision) -> None:
        """Call after the model has learnt from a decision."""
        if decision.confidence > _GOOD:
            self._witness.judge.note_good(decision.verdict.seen)
            self._whereabouts.known = decision.pose
            if probability(self._sight) > _IN_SIGHT and not decision.verdict.likeness.familiar:
                self._witness.remember(decision.sighting.sample, decision.verdict)

    def _challenge(self) -> float:
        """At most one place is the target, so a challenger takes its share of the odds."""
        challenger = self._search.challenger if self._search else None
        return math.log1p(math.exp(challenger.log_odds)) if challenger else 0.0

    def _choose(self, peaks: tuple[Peak, Peak]) -> Pose:
        """The highest peak that is not a look-alike's; failing that, the expected place."""
        expected = self.motion.predict(1)
        for rank, (_, pose) in enumerate(peaks):
            if not self._look_alikes.claim(pose, expected) and (
                not rank or pose.distance(expected) < 0.5
            ):
                return pose
        return expected

    def _examine(
        self, view: View, pose: Pose, unbroken: bool, running: Array | None = None
    ) -> tuple[Pose, Verdict]:
        """Find the size at a place, take the sighting there, and judge it."""
        pose = self.motion.bounded(self._model.resize(view, pose, self._sighting))
        self._sighting.sample.take(view, pose)
        place = self._whereabouts.place(pose, self.motion.image_size, unbroken)
        return pose, self._witness.examine(self._sighting.sample, place, running)

    def _look_elsewhere(
        self, view: View, present: Peak, verdict: Verdict, config: TrackerConfig
    ) -> Pose | None:
        lost, pose = self.states.state == TrackState.LOST, present.pose
        in_sight, itself = probability(verdict.seen.log_odds), probability(verdict.identity)
        settled = not lost and (self._search is None or self._search.may_end)
        if settled and in_sight > _IN_SIGHT and itself > _ITSELF:
            self._search = None
            self._look_alikes.scout(view, present, verdict)
            return None
        self._search = self._search or Search(self._scanner, self._look_alikes)
        budget = config.search_tiles if lost else min(_DOUBT_TILES, config.search_tiles)
        budget -= self._look_alikes.follow(view, None if lost else pose, budget // 2)
        known = self._whereabouts.known
        anchor = known if lost else known.at(self.motion.pose.x, self.motion.pose.y)
        return self._search.step(view, anchor, pose, verdict, budget, lost)
