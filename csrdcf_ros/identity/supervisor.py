"""What we add to the paper's tracker: judging its box, and finding the target again."""

from __future__ import annotations

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.model import Model, Peak, Sighting
from csrdcf_ros.identity.colour_anchor import ColourAnchor
from csrdcf_ros.identity.confidence import Assessment, Judge, probability
from csrdcf_ros.identity.decision import Decision
from csrdcf_ros.identity.look_alikes import LookAlikes
from csrdcf_ros.identity.motion import Motion
from csrdcf_ros.identity.redetection import Search
from csrdcf_ros.identity.scanner import Scanner
from csrdcf_ros.identity.states import StateMachine
from csrdcf_ros.kernels.interface import spectrum_buffer

_DOUBT_TILES = 3
_GOOD = 0.7  # a confidence at which the target's place and looks count as usual
_SURE = 0.9  # above it the memory learns; below it the surroundings are searched
_SMOOTHING = 0.5
_LONG_LOSS = 50  # frames


class Supervisor:
    """Owns the target's pose, confidence and state."""

    def __init__(self, model: Model, pose: Pose, image_size: tuple[int, int]) -> None:
        self.motion, self.states = Motion(pose, image_size), StateMachine()
        self._sighting = Sighting(model.region, model.scale)
        self._restored = spectrum_buffer(model.region.grid)
        self._model, self._judge = model, Judge(model)
        self._scanner = Scanner(model, self._judge)
        self._look_alikes = LookAlikes(self._scanner)
        self._colour_anchor = ColourAnchor(
            model.region, model.colours.likelihood(model.first.sample.colours)
        )
        self._search: Search | None = None
        self._last_good, self.first = pose, self._judge.assess(model.first.sample)
        self._log_odds, self._wariness = self.first.log_odds, 0.0

    def predict(self, image_size: tuple[int, int], config: TrackerConfig) -> Pose:
        """Begin a frame: give the pose to search around."""
        motion = self.motion
        if image_size != motion.image_size:
            self._last_good = motion.rescaled(self._last_good, image_size)
            motion.place(motion.rescaled(motion.pose, image_size))
            motion.image_size, self._search = image_size, None
            self._look_alikes.forget()
        self._look_alikes.next_frame()
        return motion.predict(config.motion_prediction)

    def _choose(self, peaks: tuple[Peak, Peak]) -> Pose:
        """The highest peak that is not a look-alike's; failing that, the expected place."""
        expected = self.motion.predict(1)
        for rank, (_, pose) in enumerate(peaks):
            if not self._look_alikes.claim(pose, expected) and (
                not rank or pose.distance(expected) < 0.5
            ):
                return pose
        return expected

    def decide(self, view: View, peaks: tuple[Peak, Peak], config: TrackerConfig) -> Decision:
        """Judge the best peak, look elsewhere if it is doubtful, and settle on a place."""
        model, motion, sighting = self._model, self.motion, self._sighting
        sample, restored = sighting.sample, None
        pose = motion.bounded(model.resize(view, self._choose(peaks), sighting))
        sample.take(view, pose)
        seen = self._judge.assess(sample)
        present = Peak(peaks[0].height, pose)
        better = self._look_elsewhere(view, present, seen, config) if config.recovery else None
        if better is not None:
            restored = self._restored
            restored[:] = model.filter.model
            model.kernels.blend(restored, self._judge.stable, 0.5)
            pose = motion.bounded(model.resize(view, better, sighting))
            sample.take(view, pose)
            seen = self._judge.assess(sample, restored)
        smoothing = _SMOOTHING if better is None else 0.0
        self._log_odds = seen.log_odds + smoothing * (self._log_odds - seen.log_odds)
        # The longer a search, the better the best of the wrong places that it has turned up. So
        # what it finds must first prove itself, and the wariness outlasts the loss.
        searched = min(self.states.lost_frames / _LONG_LOSS, 1) * config.recovery
        self._wariness = max(self._wariness * (1 - 1 / _LONG_LOSS), searched)
        confidence = probability(self._log_odds - self._wariness)
        lost = self.states.step(confidence, config) == TrackState.LOST

        trusted = not config.recovery or (not lost and confidence >= config.lost_threshold)
        self._judge.note_recent(seen, trusted)
        if trusted and config.colour_anchor_rate:
            rate = config.colour_anchor_rate * max(seen.evidence.contrast, 0)
            pose = self._colour_anchor.corrected(
                pose, model.colours.likelihood(sample.colours), rate
            )
        elif not trusted and better is None and confidence < 0.5:
            pose = motion.pose.at(pose.x, pose.y)  # the size of whatever this is means nothing
        if config.recovery and (lost or better is not None):
            motion.place(pose)
        else:
            motion.move(pose)
        trust = confidence * trusted if config.recovery else 1.0
        return Decision(pose, confidence, self.states.state, sighting, trust, seen, restored)

    def remember(self, decision: Decision) -> None:
        """Call after the model has learnt from a decision."""
        if decision.confidence > _GOOD:
            self._judge.note_good(decision.seen)
            self._last_good = decision.pose
        if decision.confidence > _SURE:
            self._judge.note_sure(decision.sighting.sample, decision.seen)

    def _look_elsewhere(
        self, view: View, present: Peak, seen: Assessment, config: TrackerConfig
    ) -> Pose | None:
        lost, log_odds, pose = self.states.state == TrackState.LOST, seen.log_odds, present.pose
        if not lost and probability(log_odds) > _SURE:
            self._search = None
            self._look_alikes.scout(view, present, log_odds)
            return None
        self._search = self._search or Search(self._scanner, self._look_alikes)
        budget = config.search_tiles if lost else min(_DOUBT_TILES, config.search_tiles)
        budget -= self._look_alikes.follow(view, None if lost else pose, budget // 2)
        anchor = (
            self._last_good if lost else self._last_good.at(self.motion.pose.x, self.motion.pose.y)
        )
        return self._search.step(view, anchor, pose, log_odds, budget, lost)
