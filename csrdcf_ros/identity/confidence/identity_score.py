"""Whether a box is on the target that the user chose, by features that a drift cannot change."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.appearance import Appearance, Responses
from csrdcf_ros.identity.appearance.colour_gallery import ColourMatch
from csrdcf_ros.identity.confidence import weights
from csrdcf_ros.identity.confidence.features import Clues, weighted_sum
from csrdcf_ros.identity.confidence.position_prior import Prior
from csrdcf_ros.identity.confidence.visibility import Visibility, score_visibility
from csrdcf_ros.identity.parameters import TUNING


class Score(NamedTuple):
    log_odds: float
    identity: float  # the log odds by the features alone
    features: Clues
    visibility: Visibility
    responses: Responses
    colours: ColourMatch
    prior: Prior

    @property
    def is_confident(self) -> bool:
        is_visible = self.visibility.log_odds > TUNING.high_visibility
        return is_visible and self.identity > TUNING.high_identity


def with_cues(log_odds: float, cues: float) -> float:
    return min(log_odds + cues, max(log_odds, TUNING.max_by_cues))


def score(sample: Sample, prior: Prior, appearance: Appearance) -> Score:
    """Score the box in the middle of a sample. This changes nothing."""
    model, seen = appearance.model, appearance.respond(sample)
    visibility, colours = (
        score_visibility(sample, seen, appearance),
        appearance.gallery.compare(sample),
    )
    stable_colours = model.colours.likelihood(
        sample.colours, histograms=appearance.stable_histograms
    )
    features = Clues(
        1.0,
        min(visibility.log_odds, TUNING.max_visibility),
        0.0,
        model.colours.contrast(stable_colours),
        model.centre_peak(sample, appearance.first_filter).share,
        appearance.state.backward,
        colours.first,
        colours.usual,
        colours.neighbours,
        0.0,
        prior.inside,
        prior.nearness,
        prior.stayed,
        0.0,
    )
    identity = weighted_sum(weights.IDENTITY, features) + prior.verified
    log_odds = with_cues(
        min(identity, visibility.log_odds + TUNING.visibility_margin), prior.log_odds
    )
    identity += min(prior.log_odds, 0.0)
    return Score(log_odds, identity, features, visibility, seen, colours, prior)
