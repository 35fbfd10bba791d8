"""All that passes from frame to frame, apart from the appearance model. It is immutable."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.confidence.position_prior import PositionPrior
from csrdcf_ros.identity.cues.depth_gate import DepthGate
from csrdcf_ros.identity.cues.detections import Detector
from csrdcf_ros.identity.cues.verification import UNVERIFIED, Verification
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.motion import Motion, ego_motion, inside
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.policy import Search
from csrdcf_ros.identity.scheduler import CachedScore, Schedule
from csrdcf_ros.identity.state_machine import Status
from csrdcf_ros.identity.tracks import Role, Tracks
from csrdcf_ros.scene.resize import Resize


class State(NamedTuple):
    target: Motion
    prior: PositionPrior
    others: Tracks
    pan: complex  # the background's usual speed past the target, in pixels a second
    gate: DepthGate
    search: Search
    verification: Verification
    # A prediction leaves the rest as it is.
    image_size: tuple[int, int]
    first_pose: Pose
    cached: CachedScore
    log_odds: float  # smoothed
    visibility: float  # the same
    schedule: Schedule = Schedule()
    status: Status = Status()
    detector: Detector = Detector()
    last_confident: float = 0.0  # the time of the last frame that was learnt with high confidence
    may_roll_back: bool = False  # something has been learnt since the last rollback

    @classmethod
    def first(cls, pose: Pose, image_size: tuple[int, int], cached: CachedScore) -> State:
        moving = Motion.at(pose), PositionPrior.at(pose, image_size), (), 0j, DepthGate(), Search()
        return cls(
            *moving,
            UNVERIFIED,
            image_size,
            pose,
            cached,
            cached.score.log_odds,
            cached.score.visibility.log_odds,
        )

    def predicted(self, inputs: FrameInput) -> State:
        """Bring every position into a new frame."""
        if inputs.image_size != self.image_size:
            return self._resized(inputs).predicted(inputs)
        scene, seconds, pan, search = inputs.scene, inputs.seconds, self.pan, self.search
        camera = scene.shift
        if not scene.cut:
            camera, pan = ego_motion(camera, pan, self.target.pose, inputs.periods)
        target, prior = self.target.warped(camera), self.prior.predicted(scene, camera, seconds)
        others = self.others
        if scene.cut:
            target, search = target if scene.away else Motion.at(prior.known), Search()
            others = tuple(track for track in others if track.role is Role.DISTRACTOR)
        if others:
            # A detector's objects mostly stand in the scene. Distractors wait in a view that the
            # camera has left.
            others = tuple(
                track.predicted(scene.shift, seconds)
                if track.role is Role.DETECTION
                else track
                if scene.away
                else track.predicted(camera, seconds)
                for track in others
                if track.role is not Role.DETECTION or track.unseen < 8 * TUNING.hint_fade
            )
        if inputs.outage:
            others = tuple(track._replace(unseen=track.unseen + inputs.outage) for track in others)
        gate = self.gate.predicted(inputs)
        verification = self.verification.predicted(inputs.elapsed)
        return State(target, prior, others, pan, gate, search, verification, *self[7:])

    def _resized(self, inputs: FrameInput) -> State:
        resize = inputs.scene.resize or Resize.usual(self.image_size, inputs.image_size)[0]
        return self._replace(
            target=Motion.at(inside(resize.apply(self.target.pose), resize.new)),
            prior=self.prior._replace(known=resize.apply(self.prior.known)),
            others=tuple(t._replace(pose=resize.apply(t.pose), velocity=0j) for t in self.others),
            search=Search(),
            image_size=resize.new,
            first_pose=resize.apply(self.first_pose),
        )
