"""The one scorer, from a candidate's features to the probability that it is the target.

The object must be visible, and it must be the one that the user chose. So that probability is the
product of two logistic regressions. They are fitted together. Evidence that comes as log odds
is added by Bayes' rule, with no weight.
"""

from __future__ import annotations

import math

from csrdcf_ros.core.timebase import blend
from csrdcf_ros.identity.confidence import weights
from csrdcf_ros.identity.confidence.features import Clues, weighted_sum
from csrdcf_ros.identity.confidence.looks import Looks
from csrdcf_ros.identity.confidence.position_prior import Prior
from csrdcf_ros.identity.hypotheses.table import Rival
from csrdcf_ros.identity.parameters import TUNING


def clues_of(
    looks: Looks, prior: Prior, hints: float = 0.0, cues: float = 0.0, verified: float = 0.0
) -> Clues:
    """Gather a candidate's features. The last three arguments are log odds."""
    return Clues(
        bias=1.0,
        sight=min(looks.visibility, TUNING.max_visibility),
        contrast=looks.contrast,
        forward=looks.forward,
        backward=looks.backward,
        first_looks=looks.colours.first,
        usual_looks=looks.colours.usual,
        rival_looks=looks.colours.neighbours,
        inside=prior.inside,
        nearness=prior.nearness,
        stayed=prior.stayed,
        view=prior.view,
        hints=hints,
        cues=cues,
        verified=verified,
        visibility=looks.visibility,
    )


def with_rival(clues: Clues, rival: Rival | None) -> Clues:
    """At most one place is the target, so a rival speaks against the box."""
    return clues._replace(alone=-math.log1p(math.exp(rival.log_odds)) if rival else 0.0)


def averaged(last: Clues, new: Clues, rate: float) -> Clues:
    """Give one step of the features' moving average, so that one bad frame is no loss."""
    return Clues(*blend(last, new, rate))


def visibility_of(clues: Clues) -> float:
    """Give the log odds that the object that the filter follows is visible in a box."""
    return weights.FITTED.visible_bias + weights.FITTED.visible_slope * clues.visibility


def identity_of(clues: Clues) -> float:
    """Give the log odds that the object in a box is the target, whether or not it is visible."""
    return weighted_sum(weights.FITTED.identity, clues) + clues.verified


def log_odds_of(clues: Clues) -> float:
    """Give the log odds that a box with these features is on the target."""
    against_visible = math.exp(-max(visibility_of(clues), -50))
    against_identity = math.exp(-max(identity_of(clues), -50))
    against = against_visible + against_identity + against_visible * against_identity
    evidence = clues.view + clues.hints + clues.cues + clues.alone
    return evidence - math.log(against + 1e-20)
