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
    model = appearance.model
    seen = appearance.respond(sample)
    visibility = score_visibility(sample, seen, appearance)
    colours = appearance.gallery.compare(sample)
    likelihood = model.colours.likelihood(sample.colours, histograms=appearance.stable_histograms)
    features = Clues(
        bias=1.0,
        sight=min(visibility.log_odds, TUNING.max_visibility),
        contrast=model.colours.contrast(likelihood),
        forward=model.centre_peak(sample, appearance.first_filter).share,
        backward=appearance.state.backward,
        first_looks=colours.first,
        usual_looks=colours.usual,
        rival_looks=colours.neighbours,
        inside=prior.inside,
        nearness=prior.nearness,
        stayed=prior.stayed,
    )
    identity = weighted_sum(weights.IDENTITY, features) + prior.verified
    capped = min(identity, visibility.log_odds + TUNING.visibility_margin)
    return Score(
        log_odds=with_cues(capped, prior.log_odds),
        identity=identity + min(prior.log_odds, 0.0),
        features=features,
        visibility=visibility,
        responses=seen,
        colours=colours,
        prior=prior,
    )
