"""From the chosen candidate to the confidence, the next state, and what to learn. It is pure."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.core.timebase import NOMINAL_RATE, over
from csrdcf_ros.identity.appearance.model import Update
from csrdcf_ros.identity.candidates import Context
from csrdcf_ros.identity.confidence.features import Clues, probability
from csrdcf_ros.identity.confidence.scorer import averaged, log_odds_of, with_rival
from csrdcf_ros.identity.doubt import Signs
from csrdcf_ros.identity.hypotheses.motion import Motion
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.selection import Selection
from csrdcf_ros.identity.state import State


class Decision(NamedTuple):
    state: State  # for the next frame
    confidence: float
    update: Update | None
    is_trusted: bool  # the box is taken to be on the target
    is_known: bool  # with good confidence, and it is not occluded


def decide(context: Context, selection: Selection, config: TrackerConfig) -> Decision:
    """Give the confidence in a frame's chosen candidate, and all that follows from it."""
    inputs, state, cues = context
    chosen = selection.chosen
    clues = _clues(context, selection)
    confidence = probability(log_odds_of(clues))

    is_disputed = state.verification.disagrees
    status = state.status.next(confidence, config, is_disputed)
    is_lost = status.is_lost
    is_good = confidence > TUNING.good_confidence and not is_disputed
    # Without recovery the model learns whatever the box holds, as in the paper.
    is_trusted = not config.recovery or (not is_lost and confidence >= config.thresholds.lost)
    is_occluded = cues is not None and cues.is_occluded(chosen.pose)
    is_known = is_good and is_trusted and not is_occluded
    is_broken = is_lost or selection.has_switched

    pose = chosen.pose
    is_hidden = is_occluded or (not is_trusted and clues.visibility < 0)
    if is_hidden and not selection.has_switched:
        pose = state.pose.at(pose.x, pose.y)  # the size of whatever this is means nothing
    if selection.has_switched and state.prior.first_seconds > 0:  # it was picked in full flight
        target = Motion.between(state.prior.known, pose, state.time)
    elif is_broken and config.recovery:
        target = Motion.at(pose)
    else:
        target = _moved(context, selection, pose, confidence)
    hypotheses = selection.hypotheses._replace(target=target)
    prior = state.prior.updated(
        chosen.prior,
        inputs.seconds,
        known=pose if is_known else None,
        is_good=is_good,
        was_lost=state.status.is_lost,
        is_lost=is_lost,
    )
    is_ambiguous = is_broken or _is_ambiguous(selection, confidence)
    doubt = state.doubt
    colours = state.colours
    if is_occluded or (is_lost and colours.is_watched(inputs.time)):  # a loss prolongs an occlusion
        colours = colours._replace(occluded_at=inputs.time)
    is_eventful = is_ambiguous or hypotheses.distractors or colours.is_watched(inputs.time)
    if config.recovery and (is_eventful or doubt.is_open(inputs.time)):
        signs = Signs(
            inputs=inputs,
            cues=cues,
            hypotheses=hypotheses,
            chosen=chosen,
            pose=prior.known if is_lost else pose,
            is_tracking=status.state == TrackState.TRACKING,
            colours=colours,
            is_occluded=is_occluded,
            is_ambiguous=is_ambiguous,
        )
        doubt = doubt.updated(signs)
    if cues and colours.is_due(inputs.time) and is_known and not (is_ambiguous or doubt.cause):
        colours = colours.with_view(inputs.view, pose, inputs.time)
    next_state = state._replace(
        hypotheses=hypotheses,
        prior=prior,
        chosen=chosen,
        clues=clues,
        cue_memories=cues.remember(pose, is_trusted) if cues else {},
        colours=colours,
        doubt=doubt,
        is_ambiguous=is_ambiguous,
        is_corrected=False,
        is_confirmed=False,
        search=selection.search,
        verification=state.verification.broken() if is_broken else state.verification,
        schedule=selection.schedule,
        status=status,
    )
    update = None
    if is_trusted and selection.schedule.is_update and not (is_occluded or selection.has_switched):
        update = _update(next_state, confidence, is_good, config)
    return Decision(
        state=next_state,
        confidence=confidence,
        update=update,
        is_trusted=is_trusted,
        is_known=is_known,
    )


def _clues(context: Context, selection: Selection) -> Clues:
    """Give the box's features. They are averaged for as long as it follows one object."""
    inputs, state, _ = context
    clues = selection.chosen.clues
    if not (selection.has_switched or inputs.scene.cut or state.is_corrected):
        clues = averaged(state.clues, clues, over(TUNING.smoothing, inputs.periods))
    rival = selection.hypotheses.rival
    if rival or clues.alone:
        return with_rival(clues, rival)
    return clues


def _is_ambiguous(selection: Selection, confidence: float) -> bool:
    """Whether something else could take the box in this frame."""
    if confidence < TUNING.ambiguous_confidence:
        return True
    pose = selection.chosen.pose
    for each in selection.hypotheses.distractors:
        if pose.distance(each.pose) < TUNING.crossing:
            return True
    return False


def _moved(context: Context, selection: Selection, pose: Pose, confidence: float) -> Motion:
    """Give the target's track after a frame in which the box has followed it."""
    fitted_over = math.inf
    if confidence > TUNING.reliable_confidence:
        fitted_over = selection.schedule.periods / NOMINAL_RATE
    return context.state.hypotheses.target.moved(pose, context.inputs.periods, fitted_over)


def _update(state: State, confidence: float, is_good: bool, config: TrackerConfig) -> Update:
    """Give what to learn from a trusted box: less, the more doubtful it is."""
    visibility = state.clues.visibility
    share = min(confidence, probability(visibility)) if config.recovery else 1.0
    return Update(
        weight=share * state.schedule.periods,
        frames=state.schedule.frames,
        is_good=is_good,
        is_confident=is_good and visibility > TUNING.high_visibility,
        is_plain=not (
            state.is_ambiguous
            or state.doubt.has_changed
            or state.doubt.lacks_colours
            or state.doubt.look_alike
        ),
    )
