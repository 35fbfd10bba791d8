"""What a source other than the filter says of the target, and the state that follows from it."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.identity.doubt import SETTLED
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.hypotheses.distractors import Distractor
from csrdcf_ros.identity.hypotheses.motion import Motion, inside
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.policy import Search
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.state_machine import Status
from csrdcf_ros.identity.verification import Verification


class Measurement(NamedTuple):
    """It is about the last frame or an earlier one."""

    inputs: FrameInput  # of that frame
    tracked: Pose  # the box in that frame
    log_odds: float  # see `Verification`
    pose: Pose | None = None  # the target's in that frame, if it was found
    is_elsewhere: bool = False  # the box was on another object
    is_sure: bool = True  # else the box goes there, and the identity is in doubt
    outdates_cues: bool = False  # what they remember of the target no longer fits it
    outline: Outline | None = None  # the target's, to learn from
    rate: float = 0.0  # how far the model moves toward that


def corrected(state: State, measurement: Measurement) -> State:
    """Give the state after a measurement. The box keeps the way that it has gone since."""
    time = measurement.inputs.time
    verification = Verification(verdict=measurement.log_odds, age=state.time - time)
    state = state._replace(verification=verification, is_corrected=True)
    if measurement.pose is None:
        return state
    if measurement.outdates_cues:
        state = state._replace(cue_memories={})
    pose = inside(measurement.pose.carried(measurement.tracked, state.pose), state.image_size)
    hypotheses = state.hypotheses
    target = hypotheses.target._replace(pose=pose, unwarped=pose)
    if measurement.is_elsewhere:
        target = Motion.at(pose)
        if not state.status.is_lost and pose.distance(state.pose) > TUNING.crossing:
            other = Distractor.at(state.pose, state.chosen.looks.responses.peak)
            hypotheses = hypotheses._replace(distractors=(*hypotheses.distractors, other))
    accepted = as_target(state._replace(hypotheses=hypotheses._replace(target=target)))
    if state.doubt.since > time:  # the measurement is too old to speak of it
        return accepted._replace(doubt=state.doubt)
    if not measurement.is_sure:
        return accepted._replace(doubt=state.doubt._replace(has_changed=True, plain_frames=0))
    return accepted


def as_target(state: State) -> State:
    """Give the state in which the box is known to be on the target. Other objects stay known."""
    pose = state.pose
    hypotheses = state.hypotheses
    distractors = tuple(
        each for each in hypotheses.distractors if pose.distance(each.pose) > TUNING.same_place
    )
    return state._replace(
        hypotheses=hypotheses._replace(distractors=distractors, rival=None),
        prior=state.prior._replace(known=pose, reach=1.0, jump=0.0, exit=0.0, view=0.0),
        search=Search(),
        status=Status(),
        doubt=SETTLED,
        is_corrected=True,
    )
