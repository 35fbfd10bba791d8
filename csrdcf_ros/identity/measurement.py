"""What a source other than the filter says of the target, and the state that follows from it."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.identity.cues.verification import Verification
from csrdcf_ros.identity.motion import Motion, inside
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.policy import Search
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.state_machine import Status
from csrdcf_ros.identity.tracks import Role, Track


class Measurement(NamedTuple):
    log_odds: float  # see `Verification`
    pose: Pose | None = None  # the target's, if it was found
    is_elsewhere: bool = False  # the box was on another object
    outline: Outline | None = None  # the target's, to learn from
    rate: float = 0.0  # how far the model moves toward that


def corrected(state: State, measurement: Measurement) -> State:
    """Give the state after a measurement. The distractors and the tracklets stay known."""
    log_odds = measurement.log_odds
    state = state._replace(
        verification=Verification(verdict=log_odds, age=0.0, disagrees=log_odds < 0),
        cached=state.cached._replace(response=math.inf),
    )
    if measurement.pose is None:
        return state._replace(log_odds=min(state.log_odds, state.cached.score.log_odds + log_odds))
    pose = inside(measurement.pose, state.image_size)
    before = state.target.pose
    others = tuple(track for track in state.others if _outlasts(track, pose))
    target = state.target._replace(pose=pose, unwarped=pose)
    if measurement.is_elsewhere:
        target = Motion.at(pose)
        if not state.status.is_lost and pose.distance(before) > TUNING.crossing:
            response = state.cached.score.responses.stable
            others = (*others, Track(Role.DISTRACTOR, before, response))
    return state._replace(
        target=target,
        prior=state.prior._replace(known=pose, reach=1.0, jump=0.0, exit=0.0, view=0.0),
        others=others,
        search=Search(),
        log_odds=max(state.log_odds, log_odds),
        visibility=max(state.visibility, TUNING.high_visibility),
        status=Status(),
    )


def _outlasts(track: Track, target: Pose) -> bool:
    """Whether a track is still another object, now that the target's pose is known."""
    if track.role is Role.DISTRACTOR:
        return target.distance(track.pose) > TUNING.same_place
    return track.role is Role.DETECTION
