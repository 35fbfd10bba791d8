"""Whether the object that the filter has been following is visible at a position.

Most of this adapts, so it notices at once that something went, but not what took its place.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.appearance import Appearance, Responses
from csrdcf_ros.identity.confidence import weights
from csrdcf_ros.identity.confidence.features import Evidence, weighted_sum
from csrdcf_ros.identity.parameters import TUNING

_RESPONSE_FLOOR = 0.005  # about a response's noise, so that ratios stay finite
_SCORE_FLOOR = 0.1  # the same for a similarity or a contrast
_BLANK = -5.0  # log odds


class Visibility(NamedTuple):
    log_odds: float
    evidence: Evidence


def _log_ratio(value: float, usual: float, floor: float) -> float:
    """Better than usual is hardly more convincing than usual."""
    return min(math.log((max(value, 0) + floor) / (max(usual, 0) + floor)), 0.2)


def _fall(value: float, recent: float, floor: float) -> float:
    """A target changes its appearance gradually, and disappears at once."""
    return min(_log_ratio(value, recent, floor) + TUNING.ordinary_fall, 0.0)


def score_visibility(sample: Sample, seen: Responses, appearance: Appearance) -> Visibility:
    usual = appearance.state.usual
    recent = appearance.state.recent
    evidence = Evidence(
        bias=1.0,
        sidelobe_ratio=seen.sidelobe_ratio / 10,
        first_similarity=seen.first_similarity,
        contrast=seen.contrast,
        relative_response=_log_ratio(seen.stable, usual.stable, _RESPONSE_FLOOR),
        relative_contrast=_log_ratio(seen.contrast, usual.contrast, _SCORE_FLOOR),
        first_similarity_fall=_fall(seen.first_similarity, recent.first_similarity, _SCORE_FLOOR),
        response_fall=_fall(seen.running, recent.running, _RESPONSE_FLOOR),
    )
    log_odds = weighted_sum(weights.VISIBILITY, evidence)
    # A blank sample matches a blank model perfectly, and shows nothing.
    return Visibility(min(log_odds, _BLANK) if sample.is_blank() else log_odds, evidence)
