"""Finds and scores the candidates of a frame. It writes only to its working memory."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.peaks import Peak
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.appearance import Appearance
from csrdcf_ros.identity.confidence.candidate import Candidate
from csrdcf_ros.identity.confidence.looks import Looks, look_at
from csrdcf_ros.identity.confidence.scorer import clues_of
from csrdcf_ros.identity.cues.cue import Cues
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.hypotheses.motion import Motion, bounded, inside
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.tiles import TileScanner
from csrdcf_ros.identity.scheduler import Schedule, may_reuse_looks
from csrdcf_ros.identity.state import State


class Context(NamedTuple):
    """What every candidate of a frame is scored against."""

    inputs: FrameInput
    state: State  # as predicted for the frame
    cues: Cues | None

    def scored(self, pose: Pose, response: float, looks: Looks, is_jump: bool) -> Candidate:
        state = self.state
        prior = state.prior.of(pose, state.image_size, is_jump)
        detections = state.hypotheses.detections
        verification = state.verification
        cues = self.cues.log_odds(pose) if self.cues else 0.0
        if state.sought and state.sought.rules_out(self.inputs.view, pose):
            cues -= TUNING.colour_objection
        clues = clues_of(
            looks,
            prior,
            hints=detections.log_odds(pose) if detections.tracklets else 0.0,
            cues=cues + verification.objection,
            verified=0.0 if is_jump else verification.support,
        )
        return Candidate.scored(pose, response, looks, prior, clues)


class Candidates:
    """For one appearance.

    Attributes:
        search: the search region of the last frame.
        training: memory for a sample of the target's own, and for its other sizes.
        sample: where the last local candidate was measured, which is one of those two.
        scanner: for the search elsewhere.
    """

    def __init__(self, appearance: Appearance) -> None:
        self.appearance = appearance
        self._model = appearance.model
        self.search = Sample(self._model.region)
        self.training = self._model.new_training()
        self.sample = self._model.first
        self._elsewhere = Sample(self._model.region)
        self.scanner = TileScanner(self._model, self._elsewhere)

    def locate(
        self, inputs: FrameInput, target: Motion, cues: Cues | None, config: TrackerConfig
    ) -> tuple[Peak, Peak]:
        """Give the two best places around the target's predicted pose.

        After a large ego-motion, the place where it would be without that can take over.
        """
        ahead = target.predict(inputs.seconds, config.motion_prediction)
        other = target.without_ego_motion(ahead)
        if other is None:
            return self._locate_at(inputs.view, ahead, cues)
        other_value = self._locate_at(inputs.view, other, cues)[0].value
        peaks = self._locate_at(inputs.view, ahead, cues)
        if other_value > TUNING.second_search_gain * peaks[0].value > 0:
            return self._locate_at(inputs.view, other, cues)  # so that `search` holds that region
        return peaks

    def local(
        self,
        context: Context,
        pose: Pose,
        peaks: tuple[Peak, Peak],
        schedule: Schedule,
        config: TrackerConfig,
    ) -> Candidate:
        """Give where the filter followed the target to. On an update frame its size is fitted."""
        state = context.state
        view = context.inputs.view
        is_jump = state.status.is_lost or context.inputs.scene.cut
        if schedule.is_update:
            # An upright target's angle is fitted only every other time.
            with_rotation = pose.angle != 0 or schedule.updates % 2 == 0
            pose = self._model.resize(view, pose, self.training.sizes, with_rotation)
            if context.cues:  # before a still background, the scale filter lags behind a walker
                zoom = math.exp(-context.cues.size_error(pose))
                pose = pose.scaled(zoom, zoom)
            pose = bounded(pose, state.first_pose, state.image_size)
        else:
            is_best = pose is peaks[0].pose
            pose = inside(pose, state.image_size)
            last = state.chosen
            if is_best and not state.is_corrected and may_reuse_looks(last, peaks):
                self.sample = self.search
                return context.scored(pose, last.response, last.looks, is_jump=False)
        if not is_jump and config.update_period > 1 and self.search.is_near(pose):
            self.sample = self.search
            self.sample.move(view.kernels, pose)
        else:
            self.sample = self.training.sample
            self.sample.take(view, pose)
        return context.scored(pose, peaks[0].value, look_at(self.sample, self.appearance), is_jump)

    def elsewhere(self, context: Context, pose: Pose, response: float = 0.0) -> Candidate:
        """Give a place that the target would have jumped to."""
        self._elsewhere.take(context.inputs.view, pose)
        looks = look_at(self._elsewhere, self.appearance)
        return context.scored(pose, response, looks, is_jump=True)

    def _locate_at(self, view: View, pose: Pose, cues: Cues | None) -> tuple[Peak, Peak]:
        region = self._model.region
        self.search.take(view, pose)
        possible = cues.possible_cells(region.area(pose), region.grid) if cues else None
        return self._model.locate(self.search, possible)
