"""Where to look, and at which size."""

from __future__ import annotations

from csrdcf_ros.core.box import Pose
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.state import State


def needs_full_size(state: State) -> bool:
    """Whether the target may have a neighbour, which a small crop would merge with it."""
    if state.is_ambiguous or state.doubt.cause:
        return True
    distances = (state.pose.distance(each.pose) for each in state.hypotheses.distractors)
    return min(distances, default=FUSION.neighbourhood) < FUSION.neighbourhood


def crop_to_follow(state: State, last: Pose, side: int) -> Crop:
    """Give a crop between the box and the `last` verified pose.

    The model favours whatever is where its memory had the target, which is the middle.
    """
    pose = _upright(state.pose)
    share = min(0.5, FUSION.max_offset / max(pose.distance(last), 1e-6))
    between = Pose(
        x=pose.x + share * (last.x - pose.x),
        y=pose.y + share * (last.y - pose.y),
        width=(pose.width + last.width) / 2,
        height=(pose.height + last.height) / 2,
        angle=pose.angle,
    )
    return Crop.around(between, state.image_size, side)


def crop_to_search(state: State, last: Pose) -> Crop:
    """Give a crop while the target is LOST: of a convincing candidate, or of its last place.

    A mere guess is not shown, since the model favours whoever is in the middle.

    Args:
        last: the last verified pose.
    """
    if state.chosen.log_odds - state.verification.objection > TUNING.convincing:
        return Crop.around(_upright(state.pose), state.image_size)
    known = state.prior.known
    area = Pose(known.x, known.y, last.width, last.height)
    return Crop.around(area.scaled(FUSION.absent_zoom, FUSION.absent_zoom), state.image_size)


def _upright(pose: Pose) -> Pose:
    return pose if abs(pose.angle) > TUNING.max_lean else pose._replace(angle=0.0)
