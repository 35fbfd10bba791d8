"""Why a target is not TRACKING."""

from __future__ import annotations

import math

from csrdcf_ros.core.result import Cause, TrackState
from csrdcf_ros.identity.confidence.features import probability
from csrdcf_ros.identity.confidence.scorer import identity_of, visibility_of
from csrdcf_ros.identity.state import State

_MIN_EXIT = 0.5  # of the fading penalty for an exit


def cause_of(state: State) -> Cause | None:
    """Give the scorer's term that speaks most against the box; at high confidence, the doubt."""
    if state.sought:
        return Cause.NOT_FOUND if state.status.is_lost else Cause.UNCONFIRMED
    if state.status.state == TrackState.TRACKING:
        return state.doubt.cause
    clues = state.clues
    objection = state.verification.objection
    terms = {
        Cause.HIDDEN: math.log(probability(visibility_of(clues))),
        Cause.UNLIKE: math.log(probability(identity_of(clues))),
        Cause.OTHER_VIEW: clues.view,
        Cause.RIVAL: clues.alone,
        Cause.DETECTOR: clues.hints,
        Cause.DEPTH: clues.cues - objection,
        Cause.VERIFIER: objection,
    }
    cause = min(terms, key=terms.__getitem__)
    if cause in (Cause.HIDDEN, Cause.UNLIKE) and state.prior.exit > _MIN_EXIT:
        return Cause.LEFT_IMAGE
    return cause
