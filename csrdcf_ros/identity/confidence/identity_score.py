"""Whether a box is on the target that the user chose, by clues that a slip cannot teach."""

from __future__ import annotations

import operator
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.checkpoints import Checkpoint, Checkpoints
from csrdcf_ros.identity.appearance.colour_gallery import ColourGallery, ColourSimilarity
from csrdcf_ros.identity.confidence.position_prior import Place
from csrdcf_ros.identity.confidence.visibility import Assessment, VisibilityScorer, probability
from csrdcf_ros.kernels.interface import Array


class Clues(NamedTuple):
    """More of each speaks for the target. `benchmarks/calibrate.py` fits the weights."""

    bias: float
    sight: float  # the log odds that the filter's object is in sight, up to a limit
    distinctness: float  # the channels' detection reliability, without its floor
    contrast: float  # of the colours as they were before any encounter
    # The box's share of the two best responses.
    forward: float  # the first frame's filter, on this frame
    backward: float  # the running filter, on the first frame
    # See `ColourSimilarity`.
    first_looks: float
    usual_looks: float
    rival_looks: float
    familiar_looks: float
    # See `Place`.
    inside: float
    nearness: float
    stayed: float
    returned: float  # after a loss or an exit, a poor likeness counts once more


WEIGHTS = Clues(-4.4, 0.1, 1.28, 1.4, 3.1, 5.3, 0.34, 0.21, 0.66, 2.0, 4.78, 1.22, 2.23, 1.5)
_MAX_SIGHT = 3.0  # beyond this it only shows how well the filter has learnt whatever it holds
_ORDINARY_CHANGE = 1.2
_VETO = 0.5  # by how much the log odds may exceed those of being in sight
_MAX_HELPED = 2.0
_BACKWARD_USES = 4
IN_SIGHT, _ITSELF = 0.9, 0.8  # probabilities that a frame beyond doubt reaches


def helped(log_odds: float, by: float) -> float:
    """Add odds that do not come from looks. They can end a loss, but never make a frame sure."""
    return min(log_odds + by, max(log_odds, _MAX_HELPED))


class Score(NamedTuple):
    log_odds: float
    identity: float  # the log odds by the clues alone
    clues: Clues
    seen: Assessment
    similarity: ColourSimilarity
    place: Place
    beside: Pose | None  # a place that the first frame's filter prefers to the box

    @property
    def is_confident(self) -> bool:
        return probability(self.seen.log_odds) > IN_SIGHT and probability(self.identity) > _ITSELF

    @property
    def is_contested(self) -> bool:
        """Edges point elsewhere and the colours are a neighbour's: a passer-by may have the box."""
        return self.beside is not None and self.similarity.rivals < 0


class IdentityScorer:
    """Knows the target as it was. Only frames beyond doubt change that, and only after a delay."""

    def __init__(self, model: Model) -> None:
        self.judge, self.checkpoints = VisibilityScorer(model), Checkpoints(model)
        self.looks = ColourGallery(model.kernels, model.region, model.first.sample)
        self._model = model
        self._uses, self._last_backward = 0, 0.0

    def _backward(self, running: Array | None) -> float:
        """The running filter's lead in the first frame. It moves slowly, so it is kept a while."""
        model, first = self._model, self._model.first.sample
        if running is not None:
            self._uses = 0
            return model.centre_peak(first, running).share
        if self._uses % _BACKWARD_USES == 0:
            self._last_backward = model.centre_peak(first, model.filter.model).share
        self._uses += 1
        return self._last_backward

    def examine(self, sample: Sample, place: Place, running: Array | None = None) -> Score:
        """Judge the box in the middle of a sample; `running` stands in for the model's filter."""
        model = self._model
        backward = self._backward(running)
        running = model.filter.model if running is None else running
        seen, similarity = self.judge.assess(sample, running), self.looks.compare(sample)
        forward = model.centre_peak(sample, self.checkpoints.first.filter)
        colours = model.colours.likelihood(
            sample.colours, histograms=self.checkpoints.old.histograms
        )
        clues = Clues(
            1.0,
            min(seen.log_odds, _MAX_SIGHT),
            seen.evidence.distinctness,
            model.colours.contrast(colours),
            forward.share,
            backward,
            similarity.first,
            similarity.usual,
            similarity.rivals,
            similarity.familiar,
            place.inside,
            place.nearness,
            place.stayed,
            -min(place.stayed, place.followed) * min(similarity.usual + _ORDINARY_CHANGE, 0.0),
        )
        identity = sum(map(operator.mul, WEIGHTS, clues))
        beside = (
            model.region.displaced(sample.pose, forward.x, forward.y)
            if clues.forward < 0.5
            else None
        )
        log_odds = helped(min(identity, seen.log_odds + _VETO), place.odds)
        identity += min(place.odds, 0.0)
        return Score(log_odds, identity, clues, seen, similarity, place, beside)

    def roll_back(self) -> Checkpoint:
        """Forget what the last second or two taught, and give the model as it was before."""
        self.looks.roll_back()
        return self.checkpoints.old

    def remember(self, sample: Sample, score: Score, frames: int) -> None:
        """Learn from a frame beyond doubt, which stands for so many, after the model has."""
        self.judge.note_sure(sample, score.seen, frames)
        self.looks.remember(sample, score.similarity, frames)
        self.checkpoints.remember(frames)
