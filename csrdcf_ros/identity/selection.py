"""Which of a frame's candidates is the target. It changes neither the model nor the state."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.peaks import Peak
from csrdcf_ros.identity.candidates import Candidates, Context
from csrdcf_ros.identity.confidence import weights
from csrdcf_ros.identity.confidence.candidate import Candidate
from csrdcf_ros.identity.confidence.scorer import identity_of
from csrdcf_ros.identity.hypotheses.distractors import Distractor, Distractors, is_distractor
from csrdcf_ros.identity.hypotheses.motion import inside
from csrdcf_ros.identity.hypotheses.table import Hypotheses, Rival
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.policy import (
    Search,
    SearchContext,
    Urgency,
    find_again,
    look_around,
)
from csrdcf_ros.identity.scheduler import Schedule
from csrdcf_ros.identity.state import State


class Selection(NamedTuple):
    """The candidate that a frame settles on, and what was found on the way."""

    chosen: Candidate
    schedule: Schedule
    search: Search
    hypotheses: Hypotheses  # with the distractors and the rival as this frame found them
    has_switched: bool = False  # it is not where the filter followed the target to


def free_peak(state: State, peaks: tuple[Peak, Peak], seconds: float) -> Pose:
    """Give the highest peak that is not a distractor's; failing that, the predicted position."""
    best, second = peaks
    distractors = state.hypotheses.distractors
    if not distractors:
        return best.pose
    expected = state.hypotheses.target.predict(seconds)
    if not is_distractor(distractors, best.pose, expected):
        return best.pose
    is_near = second.pose.distance(expected) < TUNING.same_place
    is_object = second.value > TUNING.min_proposal_share * best.value  # and no side lobe
    if is_near and is_object and not is_distractor(distractors, second.pose, expected):
        return second.pose
    return expected


def select(
    candidates: Candidates,
    context: Context,
    peak: Pose,
    peaks: tuple[Peak, Peak],
    matches: list[Candidate],
    config: TrackerConfig,
) -> Selection:
    """Score the box at the filter's free `peak`, and compare it with what is found elsewhere.

    Args:
        matches: the places that are most like a sought target's picture. Used only while LOST.
    """
    inputs, state, _ = context
    pose = peak
    if state.hypotheses.detections.tracklets:
        pose = state.hypotheses.detections.corrected(peak)
    can_wait = not inputs.scene.cut and _is_steady(candidates, state, pose)
    schedule = state.schedule.next(inputs.periods, config.update_period, is_urgent=not can_wait)
    local = candidates.local(context, pose, peaks, schedule, config)
    search = state.search.at(_urgency(state, local))
    selection = Selection(
        chosen=local,
        schedule=schedule,
        search=search,
        hypotheses=state.hypotheses,
    )
    if config.recovery and (_is_time_to_look(selection) or state.hypotheses.rival):
        selection, found = _search(candidates, context, selection, peaks[1], config.search_tiles)
        proposals = _proposals(candidates, context, selection, found, matches)
        return _with_best(selection, proposals, state)
    return selection


def choose(local: Candidate, proposals: list[Candidate], is_lost: bool) -> Candidate:
    """Give the local candidate, unless a proposal is clearly better."""
    best = max(proposals, key=lambda each: each.log_odds, default=local)
    lead = best.log_odds - local.log_odds
    if is_lost:  # the box is only the best guess, so it has nothing to lose
        return best if lead > TUNING.switch_margin else local
    if best.looks.colours.first > local.looks.colours.first + TUNING.far_more_alike:
        # The box has drifted, so its position says nothing of where the target is.
        lead -= weights.FITTED.identity.nearness * (best.prior.nearness - local.prior.nearness)
    elif _is_apart(best, local) and identity_of(best.clues) < identity_of(local.clues):
        # A target that changes shape fits the filter worse, which makes nothing else more like it.
        return local
    is_better = lead > TUNING.switch_margin and best.log_odds > TUNING.convincing
    return best if is_better else local


def label_others(
    distractors: Distractors, chosen: Candidate, rest: list[Candidate]
) -> tuple[Distractors, Rival | None]:
    """Give the distractors and the rival, after the best of the other candidates is entered.

    What looks like the target while that is confidently elsewhere is a distractor.
    """
    is_certain = chosen.is_confident and not chosen.prior.is_jump
    for each in sorted(rest, key=lambda each: -each.log_odds):
        if not _is_apart(each, chosen):
            continue
        if is_certain and not _may_be_the_target(each, chosen):
            is_convincing = each.response and each.looks.visibility > TUNING.convincing
            if is_convincing and len(distractors) < TUNING.max_distractors:
                new = Distractor.at(each.pose, each.response)._replace(is_alike=each.is_alike)
                return (*distractors, new), None
        elif each.log_odds > TUNING.min_rival:
            return distractors, Rival(each.pose, each.log_odds)
    return distractors, None


def _may_be_the_target(found: Candidate, chosen: Candidate) -> bool:
    """After a drift the target is beside the box, and to bar it would make the drift last."""
    theirs = found.looks
    ours = chosen.looks
    if theirs.colours.first > ours.colours.first + TUNING.more_alike:
        return True
    return theirs.responses.first_similarity > ours.responses.first_similarity + TUNING.more_similar


def _has_credible_size(found: Candidate, known: Pose) -> bool:
    """A part of the target fits fairly well at some size, so another size must fit clearly."""
    is_resized = abs(math.log(found.pose.size / known.size)) > TUNING.same_size
    return not is_resized or found.looks.visibility > TUNING.high_visibility


def _is_apart(one: Candidate, other: Candidate) -> bool:
    return one.pose.box.overlap(other.pose.box) < TUNING.apart_iou


def _is_steady(candidates: Candidates, state: State, pose: Pose) -> bool:
    """Whether an update of the model can wait."""
    return (
        state.status.state == TrackState.TRACKING
        and not state.hypotheses.target.is_changing
        and state.chosen.looks.colours.usual > TUNING.unusual_colours
        and candidates.search.is_near(inside(pose, state.image_size))
    )


def _urgency(state: State, local: Candidate) -> Urgency:
    if state.status.is_lost:
        return Urgency.LOST
    return Urgency.CONFIDENT if local.is_confident else Urgency.LOW_CONFIDENCE


def _is_time_to_look(selection: Selection) -> bool:
    return selection.search.urgency != Urgency.CONFIDENT or selection.schedule.is_idle


def _search(
    candidates: Candidates, context: Context, selection: Selection, second: Peak, max_tiles: int
) -> tuple[Selection, list[Peak]]:
    """Look elsewhere. Give the selection with the search advanced, and the peaks worth a score."""
    state = context.state
    local = selection.chosen
    search = selection.search
    distractors = state.hypotheses.distractors
    around = SearchContext(
        inputs=context.inputs,
        present=local.pose,
        anchor=_anchor(state, search.urgency, local.pose),
        reach=state.prior.reach if state.prior.first_seconds > 0 else 0.0,
        turn=selection.schedule.updates,
    )
    peaks = []
    if _is_newcomer(selection, second):
        peak = find_again(candidates.scanner, around, second.pose, distractors)
        if peak and candidates.elsewhere(context, peak.pose).is_alike:
            peaks.append(peak)
    if _is_time_to_look(selection) and not peaks:
        search, distractors, peak = look_around(
            candidates.scanner, around, search, distractors, max_tiles
        )
        if peak and (
            state.status.is_lost or peak.value > TUNING.min_proposal_share * local.response
        ):
            peaks.append(peak)
    if rival := state.hypotheses.rival:
        peak = find_again(candidates.scanner, around, rival.pose, distractors)
        if peak and not (peaks and peaks[0].pose.box.overlap(peak.pose.box) > TUNING.duplicate_iou):
            peaks.append(peak)
    hypotheses = state.hypotheses._replace(distractors=distractors, rival=None)
    return selection._replace(search=search, hypotheses=hypotheses), peaks


def _is_newcomer(selection: Selection, second: Peak) -> bool:
    """Whether the second peak may be a look-alike that the scan has yet to find."""
    is_due = selection.search.urgency == Urgency.CONFIDENT and selection.schedule.is_idle
    return (
        is_due
        and second.value > TUNING.newcomer_share * selection.chosen.response
        and second.pose.box.overlap(selection.chosen.pose.box) < TUNING.apart_iou
        and not is_distractor(selection.hypotheses.distractors, second.pose)
    )


def _proposals(
    candidates: Candidates,
    context: Context,
    selection: Selection,
    peaks: list[Peak],
    matches: list[Candidate],
) -> list[Candidate]:
    """Score the peaks, and with low confidence a detector's boxes too."""
    state = context.state
    proposals = [candidates.elsewhere(context, peak.pose, peak.value) for peak in peaks]
    if state.status.is_lost and state.sought is not None:
        proposals += matches
    elif state.status.is_lost:
        proposals = [each for each in proposals if _has_credible_size(each, state.prior.known)]
    if selection.search.urgency != Urgency.CONFIDENT:
        for pose in state.hypotheses.detections.proposals():
            if pose.box.overlap(selection.chosen.pose.box) < TUNING.same_box_iou:
                proposals.append(candidates.elsewhere(context, pose))
    return proposals


def _with_best(selection: Selection, proposals: list[Candidate], state: State) -> Selection:
    """Give the selection of the best candidate, with the next best entered in the table."""
    if not proposals:
        return selection
    local = selection.chosen
    chosen = choose(local, proposals, state.status.is_lost)
    rest = [each for each in (local, *proposals) if each is not chosen]
    distractors, rival = label_others(selection.hypotheses.distractors, chosen, rest)
    return selection._replace(
        chosen=chosen,
        hypotheses=selection.hypotheses._replace(distractors=distractors, rival=rival),
        has_switched=chosen is not local,
    )


def _anchor(state: State, urgency: Urgency, present: Pose) -> Pose:
    """Give the pose around which the tiles lie."""
    known = state.prior.known
    if urgency == Urgency.LOST:
        return known
    if urgency == Urgency.LOW_CONFIDENCE:
        return known.at(state.pose.x, state.pose.y)
    return present
