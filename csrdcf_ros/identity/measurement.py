"""What a source other than the filter says of the target, and the state that follows from it."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.identity.hypotheses.distractors import Distractor
from csrdcf_ros.identity.hypotheses.motion import Motion, inside
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.policy import Search
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.state_machine import Status
from csrdcf_ros.identity.verification import Verification


class Measurement(NamedTuple):
    log_odds: float  # see `Verification`
    pose: Pose | None = None  # the target's, if it was found
    is_elsewhere: bool = False  # the box was on another object
    outline: Outline | None = None  # the target's, to learn from
    rate: float = 0.0  # how far the model moves toward that


def corrected(state: State, measurement: Measurement) -> State:
    """Give the state after a measurement. The distractors and the tracklets stay known."""
    log_odds = measurement.log_odds
    verification = Verification(verdict=log_odds, age=0.0, disagrees=log_odds < 0)
    state = state._replace(verification=verification, is_corrected=True)
    if measurement.pose is None:
        return state
    pose = inside(measurement.pose, state.image_size)
    hypotheses = state.hypotheses
    target = hypotheses.target._replace(pose=pose, unwarped=pose)
    distractors = tuple(
        each for each in hypotheses.distractors if pose.distance(each.pose) > TUNING.same_place
    )
    if measurement.is_elsewhere:
        target = Motion.at(pose)
        if not state.status.is_lost and pose.distance(state.pose) > TUNING.crossing:
            distractors += (Distractor.at(state.pose, state.chosen.looks.responses.peak),)
    return state._replace(
        hypotheses=hypotheses._replace(target=target, distractors=distractors, rival=None),
        prior=state.prior._replace(known=pose, reach=1.0, jump=0.0, exit=0.0, view=0.0),
        search=Search(),
        status=Status(),
    )
