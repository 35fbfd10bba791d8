"""A place that may be the target's, with its score."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.confidence.features import Clues
from csrdcf_ros.identity.confidence.looks import Looks
from csrdcf_ros.identity.confidence.position_prior import Prior
from csrdcf_ros.identity.confidence.scorer import log_odds_of
from csrdcf_ros.identity.parameters import TUNING


class Candidate(NamedTuple):
    pose: Pose
    response: float  # the peak that found it, when its looks were measured; 0 for a detection
    looks: Looks
    prior: Prior
    clues: Clues
    log_odds: float
    is_confident: bool  # it is both clearly visible and clearly the target

    @property
    def is_alike(self) -> bool:
        """Whether a switch to it would show neither in the edges nor in the colours."""
        has_like_edges = self.looks.templates.distance < TUNING.max_alike_distance
        return has_like_edges and self.looks.colours.distance < TUNING.max_alike_colours

    @classmethod
    def scored(
        cls, pose: Pose, response: float, looks: Looks, prior: Prior, clues: Clues
    ) -> Candidate:
        log_odds = log_odds_of(clues)
        is_visible = looks.visibility > TUNING.high_visibility
        return cls(
            pose=pose,
            response=response,
            looks=looks,
            prior=prior,
            clues=clues,
            log_odds=log_odds,
            is_confident=is_visible and log_odds > TUNING.high_log_odds,
        )
