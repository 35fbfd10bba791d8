"""When to ask out of turn, and where to look."""

from __future__ import annotations

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.core.verification import Kind
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.state import State


def concern(state: State) -> str:
    """Why the box may be wrong, if it may. A new concern is asked about at once."""
    pose = state.pose
    chosen = state.chosen
    if state.status.is_lost:
        is_like_it = chosen.log_odds - state.verification.objection > TUNING.convincing
        return "re-detection" if is_like_it else "low confidence"
    if state.status.state != TrackState.TRACKING or chosen.prior.is_jump:
        return "low confidence"
    for distractor in state.hypotheses.distractors:
        if pose.distance(distractor.pose) < TUNING.crossing:
            return "crossing"
    return ""


def upright(pose: Pose) -> Pose:
    return pose if abs(pose.angle) > TUNING.max_lean else pose._replace(angle=0.0)


def where_to_look(state: State, last: Pose, lead: Pose | None, turn: int) -> tuple[Kind, Crop]:
    """While LOST, near views and wide ones take turns.

    Args:
        last: the last verified pose.
        lead: where the last answer had a weak or mostly hidden mask.
        turn: counts the questions since the target was LOST, apart from those about a lead.
    """
    pose = upright(state.pose)
    size = state.image_size
    if not state.status.is_lost:
        # The model favours whatever is where its memory had the target, which is the middle.
        share = min(0.5, FUSION.max_offset / max(pose.distance(last), 1e-6))
        centre = pose.x + share * (last.x - pose.x), pose.y + share * (last.y - pose.y)
        shape = Pose(*centre, (pose.width + last.width) / 2, (pose.height + last.height) / 2)
        return Kind.FOLLOW, Crop.around(shape.turned(pose.angle), FUSION.crop_sizes, size)
    known = last.at(state.prior.known.x, state.prior.known.y)._replace(angle=0.0)
    if lead:
        return Kind.FOLLOW, Crop.around(lead, FUSION.crop_sizes, size)
    if turn % 2 == 0 and concern(state) == "re-detection":
        return Kind.FOLLOW, Crop.around(pose, FUSION.crop_sizes, size)
    if turn % 2 == 0:
        return Kind.FOLLOW, Crop.around(known, FUSION.crop_sizes * FUSION.absent_zoom, size)
    side = FUSION.wide_sizes * last.size if turn % 6 < 5 else max(size)
    crop = Crop.within(Pose(known.x, known.y, side, side), size)
    is_near = crop.area.size < FUSION.crop_sizes * last.size  # all of the image, for a large target
    return Kind.FOLLOW if is_near else Kind.SEARCH, crop
