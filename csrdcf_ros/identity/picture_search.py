"""Where a target that is known only from pictures may be, and when it counts as found.

No track leads to it. So if the pictures fit two objects, only the user can say which is meant.
"""

from __future__ import annotations

import itertools

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.identity.candidates import Candidates, Context
from csrdcf_ros.identity.confidence.candidate import Candidate
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.sought import Sought
from csrdcf_ros.identity.redetection.template_search import best_places
from csrdcf_ros.identity.state import State


def find_matches(candidates: Candidates, context: Context) -> list[Candidate] | None:
    """Score the places in the image that are most like the picture. Give None if it is not due."""
    inputs, state, _ = context
    sought = state.sought
    if sought is None or inputs.time - sought.searched_at < TUNING.template_interval:
        return None
    if sought.has_fitted_two and not state.status.is_lost:
        return []  # a match could neither move the box nor end the search
    places = best_places(inputs.view, sought.template)
    return [_refined(candidates, context, pose) for pose in places]


def after_template_search(state: State, view: View, matches: list[Candidate]) -> State:
    """Give the state with `sought` brought up to date, or cleared if the target is found."""
    assert state.sought
    sought = state.sought._replace(searched_at=state.time)
    if sought.has_fitted_two or _fits_two_objects(sought, view, [state.chosen, *matches]):
        return state._replace(sought=sought._replace(has_fitted_two=True))
    is_sure = state.status.state == TrackState.TRACKING and not state.doubt.cause
    is_found = is_sure and sought.has_colours_at(view, state.pose)
    return state._replace(sought=None if is_found else sought)


def _fits_two_objects(sought: Sought, view: View, found: list[Candidate]) -> bool:
    boxes = [
        each.pose.box
        for each in found
        if each.looks.visibility > TUNING.high_visibility and sought.has_colours_at(view, each.pose)
    ]
    return any(not one.overlap(other) for one, other in itertools.combinations(boxes, 2))


def _refined(candidates: Candidates, context: Context, pose: Pose) -> Candidate:
    """Score a rough pose where the filter has its peak, if that is near."""
    for peak in candidates.scanner.peaks(context.inputs.view, pose):
        if pose.distance(peak.pose) < TUNING.same_place:
            return candidates.elsewhere(context, peak.pose, peak.value)
    return candidates.elsewhere(context, pose)
