"""What an answer says of the tracker's box. All of it is pure."""

from __future__ import annotations

import enum
from typing import NamedTuple

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.verification import Answer, Kind
from csrdcf_ros.fusion.evidence import Sighting, Usual
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.identity.confidence.features import weighted_sum
from csrdcf_ros.identity.state import State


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
    ABSENT = enum.auto()
    UNCLEAR = enum.auto()


class Verdict(NamedTuple):
    finding: Finding
    log_odds: float  # see `Verification`
    pose: Pose | None = None  # the target's, if it was found
    lead: Pose | None = None  # else where to look next
    is_remembered: bool = False  # by the model


def describe(answer: Answer, seen: Sighting, usual: Usual, state: State) -> Features:
    return Features(
        bias=1.0,
        presence=answer.presence,
        iou=answer.ious[0],
        agreement=0.0 if usual.is_occluded else seen.pose.box.overlap(state.pose.box),
        held=-1.0 if state.status.is_lost else 0.0,
        stayed=0.0 if usual.was_absent else -state.prior.exit,
    )


def judge(answer: Answer, kind: Kind, seen: Sighting | None, usual: Usual, state: State) -> Verdict:
    """Compare the two loops on one frame. `seen` is None if the mask is empty."""
    if seen is None:
        return Verdict(Finding.ABSENT, -FUSION.objection)
    features = describe(answer, seen, usual, state)
    is_lost = state.status.is_lost
    tracked = state.pose
    log_odds = weighted_sum(WEIGHTS, features)
    agrees = _is_same_object(seen.pose.box, tracked.box)
    is_absent = answer.presence < FUSION.absent
    if seen.visible_share < (FUSION.return_share if is_lost else FUSION.hidden_share):
        if not is_absent and (log_odds > 0 or usual.is_occluded):
            return Verdict(
                Finding.OCCLUDED, -FUSION.objection, lead=seen.pose, is_remembered=log_odds > 0
            )
    elif _is_believed(features, log_odds, kind, agrees):
        # The model goes on confirming whatever it remembers, so a return must be clear for that,
        # unless the model has shown that it takes nothing else in view for the target.
        is_remembered = not is_lost or usual.was_absent or log_odds > FUSION.min_memory
        finding = Finding.CONFIRMED if agrees else Finding.ELSEWHERE
        pose = _toward(tracked, seen.pose) if agrees else seen.pose
        return Verdict(finding, min(log_odds, FUSION.support), pose, is_remembered=is_remembered)
    lead = seen.pose if log_odds > (FUSION.min_lead if kind == Kind.SEARCH else 0) else None
    if is_absent:
        return Verdict(Finding.ABSENT, -FUSION.objection, lead=lead)
    if features.iou > FUSION.min_iou and (is_lost or not agrees):
        return Verdict(Finding.UNCLEAR, -FUSION.weak_objection, lead=lead)
    return Verdict(Finding.UNCLEAR, 0.0, lead=lead)


def _is_same_object(one: Box, other: Box) -> bool:
    """Also if one loop has only a part of it."""
    is_within = one.intersection(other).area > FUSION.containment * min(one.area, other.area)
    return is_within or one.overlap(other) > FUSION.agreement


def _is_believed(features: Features, log_odds: float, kind: Kind, agrees: bool) -> bool:
    """A mask may be on the target and still too poor to give its box."""
    min_presence = FUSION.min_wide_presence if kind == Kind.SEARCH else FUSION.min_presence
    return (
        log_odds > (FUSION.min_return if features.held else FUSION.min_log_odds)
        and features.presence > min_presence
        and features.iou > (FUSION.min_iou if agrees else FUSION.min_move_iou)
    )


def _toward(pose: Pose, found: Pose) -> Pose:
    step = FUSION.position_gain
    power = FUSION.size_gain
    return Pose(
        pose.x + step * (found.x - pose.x),
        pose.y + step * (found.y - pose.y),
        pose.width * (found.width / pose.width) ** power,
        pose.height * (found.height / pose.height) ** power,
        found.angle,
    )
