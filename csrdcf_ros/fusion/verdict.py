"""What an answer says of the tracker's box. All of it is pure."""

from __future__ import annotations

import enum
from typing import NamedTuple

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.verification import Answer
from csrdcf_ros.fusion.evidence import Sighting, Usual
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.identity.confidence.features import weighted_sum
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.verification import weight_at


class Features(NamedTuple):
    """Whether a mask is on the target. More of each speaks for it."""

    bias: float  # always 1
    presence: float  # the model's log odds that the target is in the crop
    iou: float  # that the model predicts for its mask
    agreement: float  # the IoU of the mask's box with the tracker's, unless that is on an occluder
    held: float  # -1 if the target is LOST
    # As the target leaves through an edge, the model readily passes to a neighbour. So this is -1
    # from then, and fades, until the model has once said clearly that the target is absent.
    stayed: float


# A logistic regression; `benchmarks/calibrate_verifier.py` fits it.
WEIGHTS = Features(bias=-1.3, presence=0.47, iou=0.6, agreement=2.9, held=0.9, stayed=2.2)


class Finding(enum.Enum):
    CONFIRMED = enum.auto()  # the box is on the target
    ELSEWHERE = enum.auto()  # it is not, and the target is at another position
    OCCLUDED = enum.auto()  # too little of it is visible
    NOT_FOUND = enum.auto()


class Verdict(NamedTuple):
    finding: Finding
    log_odds: float  # see `Verification`
    pose: Pose | None = None  # the target's by its mask, if it was found
    gain: float = 1.0  # the share of the way that a confirmed box moves to it
    is_sure: bool = False  # of the identity: it settles a doubt, and the model remembers the mask


def describe(answer: Answer, seen: Sighting, usual: Usual, state: State) -> Features:
    return Features(
        bias=1.0,
        presence=answer.presence,
        iou=answer.ious[0],
        agreement=0.0 if usual.is_occluded else seen.pose.box.overlap(state.pose.box),
        held=-1.0 if state.status.is_lost else 0.0,
        stayed=0.0 if usual.was_absent else -state.prior.exit,
    )


def judge(answer: Answer, seen: Sighting | None, usual: Usual, state: State, age: float) -> Verdict:
    """Compare the two loops on one frame.

    Args:
        seen: None if the mask is empty.
        state: the tracker's, after that frame.
        age: seconds since that frame.
    """
    if seen is None:
        return Verdict(Finding.NOT_FOUND, -FUSION.objection)
    features = describe(answer, seen, usual, state)
    is_lost = state.status.is_lost
    log_odds = weighted_sum(WEIGHTS, features)
    agrees = _is_same_object(seen.pose.box, state.pose.box)
    # After a break, a mask must show who is in the box, and not only that the box has kept to it.
    may_be_other = is_lost or state.doubt.look_alike or (usual.is_unsure and state.doubt.cause)
    is_continuous = agrees and not may_be_other
    if answer.presence < (FUSION.likely_absent if is_continuous else FUSION.min_presence):
        return Verdict(Finding.NOT_FOUND, -_objection(answer.presence))
    if seen.visible_share < (FUSION.return_share if is_lost else FUSION.hidden_share):
        if log_odds > 0 or usual.is_occluded:
            return Verdict(Finding.OCCLUDED, -FUSION.objection, is_sure=log_odds > 0)
    elif _is_believed(features, log_odds, agrees):
        quality = min((features.iou - FUSION.min_iou) / (FUSION.good_iou - FUSION.min_iou), 1.0)
        is_clear = answer.presence * weight_at(age) > FUSION.sure_presence
        return Verdict(
            finding=Finding.CONFIRMED if agrees else Finding.ELSEWHERE,
            log_odds=min(log_odds, FUSION.support),
            pose=seen.pose,
            gain=quality * weight_at(age),
            is_sure=(is_continuous or is_clear) and features.iou > FUSION.min_sure_iou,
        )
    return Verdict(Finding.NOT_FOUND, -FUSION.weak_objection)


def _objection(presence: float) -> float:
    """Where the model is unsure, the box is right about as often as not."""
    absence = FUSION.objection_slope * max(FUSION.likely_absent - presence, 0.0)
    return min(FUSION.weak_objection + absence, FUSION.objection)


def _is_same_object(one: Box, other: Box) -> bool:
    """Also if one loop has only a part of it."""
    is_within = one.intersection(other).area > FUSION.containment * min(one.area, other.area)
    return is_within or one.overlap(other) > FUSION.agreement


def _is_believed(features: Features, log_odds: float, agrees: bool) -> bool:
    """A mask may be on the target and still too poor to give its box."""
    min_log_odds = FUSION.min_return if features.held else FUSION.min_log_odds
    min_iou = FUSION.min_iou if agrees else FUSION.min_move_iou
    return log_odds > min_log_odds and features.iou > min_iou
