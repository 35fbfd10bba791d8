"""Gathers one frame's candidates, and scores them. It writes only to its working memory."""

from __future__ import annotations

import math
import sys
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.peaks import Peak
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.appearance import Appearance
from csrdcf_ros.identity.confidence.identity_score import score
from csrdcf_ros.identity.confidence.position_prior import Prior
from csrdcf_ros.identity.cues.cue import Cue
from csrdcf_ros.identity.cues.depth_gate import DepthCue
from csrdcf_ros.identity.decision import Candidate
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.motion import bounded, inside
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.policy import (
    Urgency,
    follow_distractors,
    is_free,
    propose,
    remeasure_distractors,
)
from csrdcf_ros.identity.redetection.tiles import TileScanner
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.tracks import Role, Track, is_distractor, with_role
from csrdcf_ros.kernels.interface import Array


class Context(NamedTuple):
    """What every candidate of a frame is scored against."""

    inputs: FrameInput
    state: State
    cues: list[Cue]

    def prior(self, pose: Pose, is_jump: bool) -> Prior:
        evidence = sum(cue.log_odds(pose) for cue in self.cues) if self.cues else 0.0
        prior = self.state.prior.of(pose, self.state.image_size, is_jump, evidence)
        if is_jump or self.state.verification.verdict <= 0:
            return prior
        return prior._replace(verified=self.state.verification.support)


def free_peak(state: State, inputs: FrameInput, peaks: tuple[Peak, Peak]) -> Pose:
    """The highest peak that is not a distractor's; failing that, the predicted position."""
    if not state.others:
        return peaks[0].pose
    expected = state.target.predict(inputs.seconds)
    for rank, (_, pose) in enumerate(peaks):
        is_near = not rank or pose.distance(expected) < TUNING.same_place
        if is_near and not is_distractor(state.others, pose, expected):
            return pose
    return expected


def _has_credible_size(found: Candidate, known: Pose) -> bool:
    """A part of the target fits fairly well at some size, so another size must fit clearly."""
    is_resized = abs(math.log(found.pose.size / known.size)) > TUNING.same_size
    return not is_resized or found.score.visibility.log_odds > TUNING.high_visibility


def _urgency(state: State, local: Candidate) -> Urgency:
    if state.status.is_lost:
        return Urgency.LOST
    return Urgency.CONFIDENT if local.score.is_confident else Urgency.LOW_CONFIDENCE


def _tiles(urgency: Urgency, is_idle: bool) -> int:
    """Give how many tiles a frame would scan, apart from the user's limit."""
    if urgency == Urgency.LOST:
        return sys.maxsize
    if urgency == Urgency.LOW_CONFIDENCE:
        return TUNING.low_confidence_tiles
    return 1 if is_idle else 0


def _anchor(state: State, present: Pose) -> Pose:
    """Give the pose around which the tiles lie."""
    known = state.prior.known
    if state.search.urgency == Urgency.LOST:
        return known
    if state.search.urgency == Urgency.LOW_CONFIDENCE:
        return known.at(state.target.pose.x, state.target.pose.y)
    return present


class Candidates:
    """For one appearance.

    Attributes:
        search: the search region of the last frame.
        training: memory for a sample of the target's own, and for its other sizes.
        sample: where the last local candidate was measured, which is one of those two.
    """

    def __init__(self, appearance: Appearance) -> None:
        self.appearance = appearance
        self._model = appearance.model
        self.search = Sample(self._model.region)
        self.training = self._model.new_training()
        self.sample = self._model.first
        self._scanner = TileScanner(appearance)
        self._probe = Sample(self._model.region)

    def locate(self, view: View, guesses: list[Pose], depth: DepthCue | None) -> tuple[Peak, Peak]:
        """Give the two best places around the last guess, unless another clearly beats it."""
        found = [self._locate_at(view, guess, depth) for guess in guesses]
        values = [peaks[0].value for peaks in found]
        if max(values) > TUNING.second_search_gain * values[-1] > 0:
            # Again, so that `search` holds that region.
            return self._locate_at(view, guesses[values.index(max(values))], depth)
        return found[-1]

    def cells_in_gate(self, depth: DepthCue | None, pose: Pose) -> Array | None:
        """Give the cells of the region around a pose that have the target's depth, if known."""
        region = self._model.region
        return depth.cells_in_gate(region.area(pose), region.grid) if depth else None

    def take_over(self, state: State, inputs: FrameInput) -> State:
        """Drop the responses that the other appearance measured."""
        others = remeasure_distractors(self._scanner, inputs.view, state.others)
        return state._replace(others=others, cached=state.cached._replace(response=math.inf))

    def is_steady(self, state: State, pose: Pose) -> bool:
        """Whether an update can wait."""
        return (
            state.status.state == TrackState.TRACKING
            and not state.target.is_changing
            and state.cached.score.colours.usual > TUNING.unusual_colours
            and self.search.is_near(inside(pose, state.image_size))
        )

    def local(
        self, context: Context, pose: Pose, peaks: tuple[Peak, Peak], config: TrackerConfig
    ) -> Candidate:
        """Give where the filter followed the target to. On an update frame its size is fitted."""
        state = context.state
        view = context.inputs.view
        response = peaks[0].value
        is_jump = state.status.is_lost or context.inputs.scene.cut
        if state.schedule.is_update:
            # An upright target's angle is fitted only every other time.
            with_rotation = pose.angle != 0 or state.schedule.updates % 2 == 0
            pose = self._model.resize(view, pose, self.training.sizes, with_rotation)
            pose = bounded(pose, state.first_pose, state.image_size)
        else:
            is_best = pose is peaks[0].pose
            pose = inside(pose, state.image_size)
            fits_peaks = is_best and state.cached.fits_peaks(peaks)
            if fits_peaks and state.cached.fits_prior(context.prior(pose, is_jump=False)):
                self.sample = self.search
                return Candidate(pose, response, state.cached.score)
        if not is_jump and config.update_period > 1 and self.search.is_near(pose):
            self.sample = self.search
            self.sample.move(self._model.kernels, pose)
        else:
            self.sample = self.training.sample
            self.sample.take(view, pose)
        prior = context.prior(pose, is_jump)
        return Candidate(pose, response, score(self.sample, prior, self.appearance))

    def scored(self, context: Context, pose: Pose, response: float = 0.0) -> Candidate:
        """A position that the target would have jumped to."""
        self._probe.take(context.inputs.view, pose)
        prior = context.prior(pose, is_jump=True)
        return Candidate(pose, response, score(self._probe, prior, self.appearance))

    def proposals(
        self, context: Context, local: Candidate, max_tiles: int
    ) -> tuple[State, list[Candidate]]:
        """Look elsewhere. Also give the state with the search and the distractors moved on."""
        inputs, state, cues = context
        urgency = _urgency(state, local)
        if urgency != state.search.urgency:
            state = state._replace(search=state.search.at(urgency))
        hypotheses = with_role(state.others, Role.HYPOTHESIS) if state.others else []
        if not (urgency or state.schedule.is_idle or hypotheses):
            return state, []
        state, peaks = self._search(inputs, state, local, max_tiles)
        for track in hypotheses:
            peaks += self._found_again(inputs, state, track, local.pose, peaks)
        poses = [pose for cue in cues for pose in cue.proposals()] if urgency else []
        poses = [pose for pose in poses if pose.box.overlap(local.pose.box) < TUNING.same_box_iou]
        found = [self.scored(context, pose, value) for value, pose in peaks]
        if urgency == Urgency.LOST:
            found = [each for each in found if _has_credible_size(each, state.prior.known)]
        return state, found + [self.scored(context, pose) for pose in poses]

    def _locate_at(self, view: View, pose: Pose, depth: DepthCue | None) -> tuple[Peak, Peak]:
        self.search.take(view, pose)
        return self._model.locate(self.search, self.cells_in_gate(depth, pose))

    def _search(
        self, inputs: FrameInput, state: State, local: Candidate, max_tiles: int
    ) -> tuple[State, list[Peak]]:
        """Share the frame's tiles between the distractors and the search for the target."""
        search = state.search
        others = state.others
        schedule = state.schedule
        present = local.pose
        urgency = search.urgency
        is_lost = urgency == Urgency.LOST
        budget = min(_tiles(urgency, schedule.is_idle), max_tiles)
        if others and budget and not inputs.scene.away:
            # With one tile, the distractors get three frames of four.
            share = budget // 2 if budget > 1 else int(schedule.updates % 4 > 0)
            target = None if is_lost else present
            others, used = follow_distractors(self._scanner, inputs, others, target, share)
            budget -= used
        if not urgency and search.tiles >= TUNING.near_tiles and schedule.updates % 2:
            budget = 0
        peaks: list[Peak] = []
        if budget:
            anchor = _anchor(state, present)
            search, peaks = propose(
                self._scanner, inputs.view, search, others, present, anchor, budget
            )
        if not is_lost:
            peaks = [p for p in peaks if p.value > TUNING.min_proposal_share * local.response]
        return state._replace(search=search, others=others), peaks

    def _found_again(
        self, inputs: FrameInput, state: State, track: Track, present: Pose, peaks: list[Peak]
    ) -> list[Peak]:
        """Where a hypothesis is now, unless that is among the peaks."""
        for peak in self._scanner.peaks(inputs.view, track.pose):
            is_near = track.pose.distance(peak.pose) < TUNING.same_place
            if is_near and is_free(peak.pose, present, state.others):
                overlaps = [peak.pose.box.overlap(each.pose.box) for each in peaks]
                return [peak] if max(overlaps, default=0.0) < TUNING.duplicate_iou else []
        return []
