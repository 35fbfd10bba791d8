"""Applies a verdict to the tracker's state and model, as they were on the answer's frame."""

from __future__ import annotations

import math

import numpy as np

from csrdcf_ros.core.outline import Outline
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.fusion.verdict import Finding, Verdict
from csrdcf_ros.identity.cues.verification import Verification
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.motion import Motion, inside
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.policy import Search
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.state_machine import Status
from csrdcf_ros.identity.supervisor import Supervisor
from csrdcf_ros.identity.tracks import Role, Track


def corrected(state: State, verdict: Verdict, time: float) -> State:
    """The distractors and the detector's tracklets stay known."""
    cached = state.cached._replace(response=math.inf)
    verification = Verification(verdict.log_odds, 0.0, verdict.log_odds < 0)
    state = state._replace(verification=verification, cached=cached)
    if verdict.pose is None:
        return state._replace(
            log_odds=min(state.log_odds, state.cached.score.log_odds + verdict.log_odds)
        )
    pose, before = inside(verdict.pose, state.image_size), state.target.pose
    others = tuple(
        track
        for track in state.others
        if track.role is Role.DETECTION
        or (track.role is Role.DISTRACTOR and pose.distance(track.pose) > TUNING.same_place)
    )
    target = state.target._replace(pose=pose, unwarped=pose)
    if verdict.finding is Finding.ELSEWHERE:
        target = Motion.at(pose)
        if not state.status.is_lost and pose.distance(before) > FUSION.crossing:
            response = state.cached.score.responses.stable
            others = (*others, Track(Role.DISTRACTOR, before, response))
    return state._replace(
        target=target,
        prior=state.prior._replace(known=pose, reach=1.0, jump=0.0, exit=0.0, view=0.0),
        others=others,
        search=Search(),
        log_odds=max(state.log_odds, verdict.log_odds),
        visibility=max(state.visibility, TUNING.high_visibility),
        status=Status(),
        last_confident=time + TUNING.rollback_age,
    )


def learn(supervisor: Supervisor, inputs: FrameInput, outline: Outline, rate: float) -> None:
    """The mask is the spatial reliability map, and tells the target's colours from the rest."""
    appearance, state = supervisor.appearance.active, supervisor.state
    pose, region = state.target.pose, appearance.model.region
    mask = outline.over(region.area(pose), (2 * region.grid,) * 2) / np.float32(255)
    appearance.learn_verified(inputs.view, pose, mask, rate, supervisor.candidates.training)
    supervisor.state = state._replace(verification=state.verification._replace(mask=mask))
