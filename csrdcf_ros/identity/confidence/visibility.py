"""Whether what the filter has been following is still in sight.

All of this adapts, so it notices at once that something went, but not what took its place.
"""

from __future__ import annotations

import math
import operator
from typing import NamedTuple

from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.templates import Templates
from csrdcf_ros.kernels.interface import Array, spectrum_buffer


class Evidence(NamedTuple):
    """What a sample says of the box at its centre."""

    bias: float
    sidelobe_ratio: float  # of the running filter's response, over ten
    distinctness: float  # the channels' detection reliability, without its floor
    similarity: float  # to the most similar snapshot
    first_similarity: float  # to the first frame
    contrast: float  # of the colours, between the box and its surroundings
    # Logarithms of ratios to what is usual for this target, since a plain one never scores high.
    relative_response: float  # of the stable filter
    relative_contrast: float
    # The same against the last few frames. A target changes its looks gradually, and goes at once.
    first_similarity_fall: float
    similarity_fall: float
    response_fall: float  # of the running filter


WEIGHTS = Evidence(-0.4, 1.8, 0.5, 1.7, 1.7, 0.8, 1.0, 1.5, 2.0, 1.5, 1.5)
_USUAL_RATE, _STABLE_RATE = 0.02, 0.01
# A fall is forgiven slowly, so that a target that really changed at once is not lost for ever.
_RECENT_RATE, _FORGIVING_RATE = 0.3, 0.03
_ORDINARY_FALL = 0.3
_RESPONSE_FLOOR, _SCORE_FLOOR = 0.005, 0.1
_UNSEEN = 0.75  # what is left of a score on a frame that was not learnt from


class Assessment(NamedTuple):
    log_odds: float
    evidence: Evidence
    stable_response: float
    scores: list[float]  # against each snapshot
    watched: tuple[float, float, float]  # the values whose falls are evidence


def probability(log_odds: float) -> float:
    return 1 / (1 + math.exp(-max(log_odds, -50)))


def _log_ratio(value: float, usual: float, floor: float) -> float:
    """Better than usual is hardly more convincing than usual."""
    return min(math.log((max(value, 0) + floor) / (max(usual, 0) + floor)), 0.2)


def _fall(value: float, recent: float, floor: float) -> float:
    return min(_log_ratio(value, recent, floor) + _ORDINARY_FALL, 0.0)


class VisibilityScorer:
    """Holds what only frames beyond doubt may change: the memory and a slow, `stable` filter.

    The running filter cannot judge itself: once it has drifted it is sure of the background.
    """

    def __init__(self, model: Model) -> None:
        self.stable: Array = spectrum_buffer(model.region.grid)
        self.stable[:] = model.filter.model
        self._model = model
        self._memory = Templates(model.kernels, model.region, model.first.sample)
        self._usual_response = self._usual_contrast = 0.0
        self._recent = [0.0, 0.0, 0.0]
        first = self.assess(model.first.sample, model.filter.model)
        self._usual_response = _UNSEEN * first.stable_response
        self._usual_contrast = first.evidence.contrast
        self._recent = [_UNSEEN * value for value in first.watched]
        self._good_frames = self._sure_frames = 1

    def assess(self, sample: Sample, running: Array) -> Assessment:
        """Judge a sample, given the running filter."""
        model, recent = self._model, self._recent
        stable = model.centre_peak(sample, self.stable).middle
        peak, *_, mean, deviation = model.centre_peak(sample, running)
        contrast = model.colours.contrast(model.colours.likelihood(sample.colours))
        scores = self._memory.compare(sample)
        first, best = scores[0], max(*scores, 0.0)
        evidence = Evidence(
            1.0,
            (peak - mean) / (deviation + 1e-4) / 10,
            model.channels.distinctness,
            best,
            first,
            contrast,
            _log_ratio(stable, self._usual_response, _RESPONSE_FLOOR),
            _log_ratio(contrast, self._usual_contrast, _SCORE_FLOOR),
            _fall(first, recent[0], _SCORE_FLOOR),
            _fall(best, recent[1], _SCORE_FLOOR),
            _fall(peak, recent[2], _RESPONSE_FLOOR),
        )
        log_odds = sum(map(operator.mul, WEIGHTS, evidence))
        if sample.is_blank():  # it matches a blank model perfectly, and shows nothing
            log_odds = min(log_odds, -5.0)
        return Assessment(log_odds, evidence, stable, scores, (first, best, peak))

    def note_recent(self, seen: Assessment, trusted: bool) -> None:
        rate = _RECENT_RATE if trusted else _FORGIVING_RATE
        self._recent = [
            old + rate * (new - old) for old, new in zip(self._recent, seen.watched, strict=True)
        ]

    def note_good(self, seen: Assessment, frames: int) -> None:
        self._good_frames += frames
        rate = frames * max(1 / self._good_frames, _USUAL_RATE)
        self._usual_response += rate * (seen.stable_response - self._usual_response)
        self._usual_contrast += rate * (seen.evidence.contrast - self._usual_contrast)

    def note_sure(self, sample: Sample, seen: Assessment, frames: int) -> None:
        """Learn from a sample, and the model's latest filter."""
        model = self._model
        self._sure_frames += frames
        self._memory.remember(sample, seen.scores, frames)
        rate = frames * max(0.3 / self._sure_frames, _STABLE_RATE)
        model.kernels.blend(self.stable, model.filter.latest, rate)
