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
from csrdcf_ros.scene.camera_motion import Similarity
from csrdcf_ros.scene.resize import Resize

_TRACKLET_FADES = 8  # of a hint's weight, after which an unseen tracklet is dropped


class State(NamedTuple):
    target: Motion
    prior: PositionPrior
    image_size: tuple[int, int]
    first_pose: Pose
    cached: CachedScore
    log_odds: float  # smoothed
    visibility: float  # the same
    time: float = 0.0  # of the frame, in seconds since the first
    others: Tracks = ()
    pan: complex = 0j  # the background's usual speed past the target, in pixels a second
    gate: DepthGate = DepthGate()
    search: Search = Search()
    verification: Verification = UNVERIFIED
    schedule: Schedule = Schedule()
    status: Status = Status()
    detector: Detector = Detector()
    last_confident: float = 0.0  # the time of the last frame that was learnt with high confidence
    may_roll_back: bool = False  # something has been learnt since the last rollback

    @classmethod
    def first(cls, pose: Pose, image_size: tuple[int, int], cached: CachedScore) -> State:
        return cls(
            target=Motion.at(pose),
            prior=PositionPrior.at(pose, image_size),
            image_size=image_size,
            first_pose=pose,
            cached=cached,
            log_odds=cached.score.log_odds,
            visibility=cached.score.visibility.log_odds,
        )

    def predicted(self, inputs: FrameInput) -> State:
        """Give the state with every position brought into a new frame."""
        if inputs.image_size != self.image_size:
            return self._resized(inputs).predicted(inputs)
        scene = inputs.scene
        camera = scene.shift
        pan = self.pan
        if not scene.cut:
            camera, pan = ego_motion(camera, pan, self.target.pose, inputs.periods)
        prior = self.prior.predicted(scene, camera, inputs.seconds)
        target = self.target.warped(camera)
        if scene.cut and not scene.away:
            target = Motion.at(prior.known)
        return self._replace(
            time=inputs.time,
            target=target,
            prior=prior,
            others=_predicted_others(self.others, inputs, camera),
            pan=pan,
            gate=self.gate.predicted(inputs),
            search=Search() if scene.cut else self.search,
            verification=self.verification.predicted(inputs.elapsed),
        )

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


def _predicted_others(tracks: Tracks, inputs: FrameInput, camera: Similarity) -> Tracks:
    """Give the tracks that go on, in the new frame. Only distractors outlast a cut."""
    scene = inputs.scene
    kept = []
    for track in tracks:
        if scene.cut and track.role is not Role.DISTRACTOR:
            continue
        if track.role is Role.DETECTION:  # a detector's objects mostly stand in the scene
            if track.unseen >= _TRACKLET_FADES * TUNING.hint_fade:
                continue
            track = track.predicted(scene.shift, inputs.seconds)
        elif not scene.away:  # the others wait in a view that the camera has left
            track = track.predicted(camera, inputs.seconds)
        if inputs.outage:
            track = track._replace(unseen=track.unseen + inputs.outage)
        kept.append(track)
    return tuple(kept)
