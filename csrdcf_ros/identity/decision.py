"""From scored candidates to the target's pose, confidence and state. All of it is pure."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.timebase import NOMINAL_RATE, over
from csrdcf_ros.identity.appearance.model import Update
from csrdcf_ros.identity.confidence import weights
from csrdcf_ros.identity.confidence.features import probability
from csrdcf_ros.identity.confidence.identity_score import Score, with_cues
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.motion import Motion
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.scheduler import CachedScore
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.tracks import Role, Track, Tracks, with_role


class Candidate(NamedTuple):
    pose: Pose
    response: float  # of the filter that found it; 0 if a cue proposed it
    score: Score


class Choice(NamedTuple):
    """The candidate that a frame settles on."""

    candidate: Candidate
    has_switched: bool = False  # it is a proposal, and not where the filter followed the target to
    is_occluded: bool = False
    relearning: float = 0.0  # frames' worth of learning that a cue's correction of the pose needs


class Decision(NamedTuple):
    state: State  # for the next frame
    confidence: float
    update: Update | None
    rollback_time: float | None
    is_trusted: bool  # the box is taken to be on the target
    is_known: bool  # with good confidence, and it is not occluded


def _is_apart(one: Candidate, other: Candidate) -> bool:
    return one.pose.box.overlap(other.pose.box) < TUNING.apart_iou


def choose(local: Candidate, proposals: list[Candidate], is_lost: bool) -> Candidate:
    """Give the local candidate, unless a proposal is clearly better."""
    best = max(proposals, key=lambda each: each.score.log_odds, default=local)
    theirs = best.score
    ours = local.score
    lead = theirs.log_odds - ours.log_odds
    if theirs.colours.first > ours.colours.first + TUNING.far_more_alike and not is_lost:
        # The box has drifted, so its position says nothing of where the target is.
        lead -= weights.IDENTITY.nearness * (theirs.prior.nearness - ours.prior.nearness)
        is_better = lead > TUNING.switch_margin and theirs.log_odds > TUNING.convincing
        return best if is_better else local
    if lead <= TUNING.switch_margin:
        return local
    # While LOST the box is only the best guess, so it has nothing to lose. Otherwise: a target that
    # changes shape fits the filter worse, which makes no other object more like it.
    is_more_alike = theirs.identity >= ours.identity or not _is_apart(best, local)
    return best if is_lost or (theirs.log_odds > TUNING.convincing and is_more_alike) else local


def _may_be_the_target(found: Score, chosen: Score) -> bool:
    """After a drift the target is beside the box, and barring it would make the drift last."""
    gain = found.responses.first_similarity - chosen.responses.first_similarity
    return (
        gain > TUNING.more_similar or found.colours.first > chosen.colours.first + TUNING.more_alike
    )


def label_others(tracks: Tracks, chosen: Candidate, rest: list[Candidate], is_lost: bool) -> Tracks:
    """Enter the candidates that were not chosen: as distractors, or as the competing hypothesis."""
    table = [track for track in tracks if track.role is not Role.HYPOTHESIS]
    is_certain = chosen.score.is_confident and not (is_lost or chosen.score.prior.is_jump)
    for each in sorted(rest, key=lambda each: -each.score.log_odds):
        if not _is_apart(each, chosen):
            continue
        if is_certain and not _may_be_the_target(each.score, chosen.score):
            has_room = sum(t.role is Role.DISTRACTOR for t in table) < TUNING.max_distractors
            if has_room and each.response and each.score.visibility.log_odds > TUNING.convincing:
                return (*table, Track(Role.DISTRACTOR, each.pose, each.response))
        elif each.score.log_odds > TUNING.min_hypothesis:
            return (*table, Track(Role.HYPOTHESIS, each.pose, each.score.log_odds))
    return tuple(table)


def decide(state: State, inputs: FrameInput, choice: Choice, config: TrackerConfig) -> Decision:
    """Give the next state, the confidence, and what to learn."""
    score = choice.candidate.score
    was_lost = state.status.is_lost
    state = _smoothed(state, inputs, choice)
    confidence = _confidence(state, config)
    status = state.status.next(confidence, config)
    # Without recovery the model learns whatever the box holds, as in the paper.
    is_trusted = not config.recovery or (not status.is_lost and confidence >= config.lost_threshold)
    is_good = confidence > TUNING.good_confidence
    is_known = is_good and is_trusted and not choice.is_occluded

    pose = choice.candidate.pose
    is_hidden = choice.is_occluded or (not is_trusted and state.visibility < 0)
    if is_hidden and not choice.has_switched:
        pose = state.target.pose.at(pose.x, pose.y)  # the size of whatever this is means nothing
    is_broken = status.is_lost or choice.has_switched
    if is_broken and config.recovery:
        target = Motion.at(pose)
    else:
        is_reliable = confidence > probability(TUNING.high_visibility)
        fitted_over = state.schedule.periods / NOMINAL_RATE if is_reliable else math.inf
        target = state.target.moved(pose, inputs.periods, fitted_over)

    update = _update(state, choice, confidence, config) if is_trusted else None
    # After a loss or a cut, the model was right until then.
    is_explained = was_lost or state.prior.is_after_cut
    rolls_back = choice.has_switched and state.may_roll_back and not is_explained
    known = pose if is_known else None
    lost = was_lost, status.is_lost
    next_state = state._replace(
        target=target,
        prior=state.prior.updated(known, score.prior, is_good, lost, inputs.seconds),
        cached=_cached(state.cached, choice),
        verification=state.verification.broken() if is_broken else state.verification,
        status=status,
        last_confident=inputs.time if update and update.is_confident else state.last_confident,
        may_roll_back=bool(update) or (state.may_roll_back and not rolls_back),
    )
    return Decision(
        state=next_state,
        confidence=confidence,
        update=update,
        rollback_time=state.last_confident - TUNING.rollback_age if rolls_back else None,
        is_trusted=is_trusted,
        is_known=is_known,
    )


def _smoothed(state: State, inputs: FrameInput, choice: Choice) -> State:
    """Give the state with its log odds moved toward the chosen candidate's."""
    score = choice.candidate.score
    rate = 1.0
    if not (choice.has_switched or inputs.scene.cut):
        rate = over(TUNING.smoothing, inputs.periods)
    return state._replace(
        log_odds=state.log_odds + rate * (score.log_odds - state.log_odds),
        visibility=state.visibility + rate * (score.visibility.log_odds - state.visibility),
    )


def _confidence(state: State, config: TrackerConfig) -> float:
    log_odds = _shared(state.log_odds, state) if config.recovery else state.visibility
    confidence = probability(log_odds)
    if state.verification.disagrees:
        return min(confidence, 0.99 * config.uncertain_threshold)
    return confidence


def _update(
    state: State, choice: Choice, confidence: float, config: TrackerConfig
) -> Update | None:
    """Give what to learn from a trusted box, if this frame is one to learn from."""
    schedule = state.schedule
    if not schedule.is_update or choice.is_occluded or choice.has_switched:
        return None
    share = min(confidence, probability(state.visibility)) if config.recovery else 1.0
    is_good = confidence > TUNING.good_confidence
    return Update(
        weight=share * schedule.periods + choice.relearning,
        frames=schedule.frames,
        is_good=is_good,
        is_confident=is_good and state.visibility > TUNING.high_visibility,
    )


def _cached(last: CachedScore, choice: Choice) -> CachedScore:
    """Give what the next frame may reuse. No peak can match a response of infinity."""
    score = choice.candidate.score
    if score is last.score:
        return last
    return CachedScore(score, math.inf if choice.has_switched else choice.candidate.response)


def _shared(log_odds: float, state: State) -> float:
    """At most one place is the target, so a competing hypothesis takes its share of the odds."""
    for hypothesis in with_role(state.others, Role.HYPOTHESIS):
        log_odds -= math.log1p(math.exp(hypothesis.strength))
    return with_cues(log_odds, max(state.prior.view, 0.0))
