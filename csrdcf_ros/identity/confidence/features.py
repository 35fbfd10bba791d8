"""The features of the confidence. More of each speaks for the target."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple


class Evidence(NamedTuple):
    """Whether the object that the filter follows is visible. It is `inspect().evidence`."""

    bias: float  # always 1
    sidelobe_ratio: float  # the filter's peak-to-sidelobe ratio, over ten
    first_similarity: float  # the correlation with the first frame's template
    contrast: float  # of the colour likelihood, between the box and its surroundings
    relative_response: float  # the log ratio of the filter's response to its usual one
    relative_contrast: float  # the log ratio of the contrast to its usual value
    first_similarity_fall: float  # how far that correlation fell suddenly, as a log ratio
    response_fall: float  # how far the filter's peak fell suddenly, as a log ratio


class Clues(NamedTuple):
    """Whether the box is on the target that the user chose. It is what `clues()` gives."""

    bias: float  # always 1
    sight: float  # the log odds that the filter's object is visible, up to 3
    contrast: float  # of the box against its surroundings, by the stable colour histograms
    forward: float  # the box's share of the two best responses of the first frame's filter
    backward: float  # the first box's share, when the running filter is run on the first frame
    first_looks: float  # how near the colours are to the first frame's, as a log ratio
    usual_looks: float  # that similarity, against what is usual for this target; at most 0
    rival_looks: float  # that similarity, against that to what has been beside the target
    inside: float  # minus the share of the box that is outside the image
    nearness: float  # minus the logarithm of the distance that the box has jumped; it fades
    stayed: float  # -1 once the target has left through an edge; it fades
    verified: float = 0.0  # log odds for the box, from the verifier's last answer; they fade
    visibility: float = 0.0  # the same as `sight`, with no upper limit
    view: float = 0.0  # log odds that the target is in view at all, after a cut; they fade
    hints: float = 0.0  # log odds from the target's tracklet of a detector's boxes
    cues: float = 0.0  # log odds from depth and any other cue, and the verifier's objection
    alone: float = 0.0  # the log probability that the best other place is not the target


class Weights(NamedTuple):
    """What is fitted: the scorer's two logistic regressions."""

    visible_bias: float
    visible_slope: float  # for `Clues.visibility`
    identity: Clues  # 0 for the features that it does not use


def weighted_sum(weights: Sequence[float], features: Sequence[float]) -> float:
    total: float = sum(map(operator.mul, weights, features))
    return total


def probability(log_odds: float) -> float:
    return 1 / (1 + math.exp(-max(log_odds, -50)))
