"""What a sample's pixels say of the target. This is the costly part of a score."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.appearance import Appearance, Responses
from csrdcf_ros.identity.appearance.colour_gallery import ColourMatch
from csrdcf_ros.identity.appearance.template import TemplateMatch
from csrdcf_ros.identity.confidence.features import Evidence, weighted_sum
from csrdcf_ros.identity.parameters import TUNING

# They are set by hand, since labels tell whether a box is on the target, and not whether the
# filter's object is visible. Their sum is one feature of the fitted scorer.
_VISIBILITY = Evidence(
    bias=-0.15,
    sidelobe_ratio=1.8,
    first_similarity=3.4,
    contrast=0.8,
    relative_response=1.0,
    relative_contrast=1.5,
    first_similarity_fall=3.5,
    response_fall=1.5,
)


class Looks(NamedTuple):
    """A candidate's appearance features.

    The first three compare it with the adapting model, so they show an occlusion but not a drift.
    The others compare it with the first frame and with confident frames; see `Clues`.
    """

    responses: Responses
    evidence: Evidence
    visibility: float  # log odds that the object that the filter follows is there
    contrast: float
    forward: float
    backward: float
    colours: ColourMatch
    templates: TemplateMatch


def look_at(sample: Sample, appearance: Appearance) -> Looks:
    """Measure the box in the middle of a sample. This changes nothing."""
    model = appearance.model
    templates = appearance.templates.compare(sample)
    seen = appearance.respond(sample, templates.first_similarity)
    evidence = _evidence(seen, appearance.state.usual, appearance.state.recent)
    visibility = weighted_sum(_VISIBILITY, evidence)
    if not sample.has_edges:  # a blank sample matches a blank model perfectly, and shows nothing
        visibility = min(visibility, TUNING.blank_visibility)
    return Looks(
        responses=seen,
        evidence=evidence,
        visibility=visibility,
        contrast=model.colours.contrast(sample.colours, appearance.stable_histograms),
        forward=model.centre_peak(sample, appearance.first_filter).share,
        backward=appearance.state.backward,
        colours=appearance.gallery.compare(sample),
        templates=templates,
    )


def _evidence(seen: Responses, usual: Responses, recent: Responses) -> Evidence:
    """A target changes its appearance gradually, and disappears at once: that is a fall."""
    noise = TUNING.score_noise
    similarity = _log_ratio(seen.first_similarity, recent.first_similarity, noise)
    peak = _log_ratio(seen.peak, recent.peak, TUNING.response_noise)
    return Evidence(
        bias=1.0,
        sidelobe_ratio=seen.sidelobe_ratio / 10,
        first_similarity=seen.first_similarity,
        contrast=seen.contrast,
        relative_response=_log_ratio(seen.peak, usual.peak, TUNING.response_noise),
        relative_contrast=_log_ratio(seen.contrast, usual.contrast, noise),
        first_similarity_fall=min(similarity + TUNING.ordinary_fall, 0.0),
        response_fall=min(peak + TUNING.ordinary_fall, 0.0),
    )


def _log_ratio(value: float, usual: float, noise: float) -> float:
    return min(math.log((max(value, 0) + noise) / (max(usual, 0) + noise)), TUNING.max_rise)
