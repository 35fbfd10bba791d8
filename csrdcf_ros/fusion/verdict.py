"""What an answer says of the tracker's box. All of it is pure."""

from __future__ import annotations

import enum
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.verification import Answer
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.identity.state import State


class Framing(NamedTuple):
    """From the box around a mask to the box that the user would draw, in parts of the first."""

    right: float = 0.0
    down: float = 0.0
    wider: float = 1.0
    taller: float = 1.0

    @classmethod
    def between(cls, mask: Pose, drawn: Pose) -> Framing:
        share = FUSION.framing_share
        return cls(
            share * (drawn.x - mask.x) / mask.width,
            share * (drawn.y - mask.y) / mask.height,
            (drawn.width / mask.width) ** share,
            (drawn.height / mask.height) ** share,
        )

    def apply(self, mask: Pose) -> Pose:
        moved = mask.moved(self.right * mask.width, self.down * mask.height)
        return moved.scaled(self.wider, self.taller)

    def undo(self, drawn: Pose) -> Pose:
        mask = drawn.scaled(1 / self.wider, 1 / self.taller)
        return mask.moved(-self.right * mask.width, -self.down * mask.height)


class Finding(enum.Enum):
    CONFIRMED = enum.auto()  # the box is on the target
    ELSEWHERE = enum.auto()  # it is not, and the target is at another position
    ABSENT = enum.auto()
    UNCLEAR = enum.auto()


class Verdict(NamedTuple):
    finding: Finding
    log_odds: float  # see `Verification`
    pose: Pose | None = None  # the target's, if it was found


def judge(answer: Answer, found: Pose | None, state: State, last: Pose) -> Verdict:
    """Compare the two loops on one frame.

    Args:
        found: the mask's box in the user's framing, unless the mask is empty.
        last: the last verified pose.
    """
    if found is None or answer.presence < FUSION.absent:
        return Verdict(Finding.ABSENT, -FUSION.objection)
    tracked, iou = state.target.pose, answer.ious[0]
    # Once the target has gone, the model readily takes whoever is left.
    presence = answer.presence - FUSION.exit_penalty * state.prior.exit
    presence -= FUSION.lost_penalty * state.status.is_lost
    standing = min(state.verification.verdict, 0.0)
    if iou < FUSION.min_iou:
        return Verdict(Finding.UNCLEAR, standing)
    if found.box.overlap(tracked.box) > FUSION.agreement:
        if presence < FUSION.min_presence:
            return Verdict(Finding.UNCLEAR, standing)
        return Verdict(Finding.CONFIRMED, FUSION.support, _toward(tracked, found))
    if presence < FUSION.min_move_presence or iou < FUSION.min_move_iou:
        return Verdict(Finding.UNCLEAR, min(standing, -FUSION.weak_objection))
    return Verdict(Finding.ELSEWHERE, FUSION.support, _toward(last.at(found.x, found.y), found))


def _toward(pose: Pose, found: Pose) -> Pose:
    step, power = FUSION.position_gain, FUSION.size_gain
    return Pose(
        pose.x + step * (found.x - pose.x),
        pose.y + step * (found.y - pose.y),
        pose.width * (found.width / pose.width) ** power,
        pose.height * (found.height / pose.height) ** power,
        found.angle,
    )
