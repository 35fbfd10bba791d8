"""All that passes from frame to frame, apart from the appearance model. It is immutable."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.identity.appearance.own_colours import OwnColours
from csrdcf_ros.identity.confidence.candidate import Candidate
from csrdcf_ros.identity.confidence.features import Clues
from csrdcf_ros.identity.confidence.position_prior import PositionPrior
from csrdcf_ros.identity.cues.cue import Memories
from csrdcf_ros.identity.doubt import Doubt
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.hypotheses.motion import Motion, ego_motion
from csrdcf_ros.identity.hypotheses.table import Hypotheses
from csrdcf_ros.identity.redetection.policy import Search
from csrdcf_ros.identity.redetection.sought import Sought
from csrdcf_ros.identity.scheduler import Schedule
from csrdcf_ros.identity.state_machine import Status
from csrdcf_ros.identity.verification import UNVERIFIED, Verification
from csrdcf_ros.scene.camera_motion import STILL
from csrdcf_ros.scene.remap import Remap


class State(NamedTuple):
    hypotheses: Hypotheses
    prior: PositionPrior
    image_size: tuple[int, int]
    first_pose: Pose
    chosen: Candidate  # in the last frame
    clues: Clues  # a moving average of the chosen candidates'
    cue_memories: Memories
    doubt: Doubt
    is_ambiguous: bool = False  # something else could have taken the box in the last frame
    is_corrected: bool = False  # from outside, which outdates `chosen` and `clues`
    is_confirmed: bool = False  # by the user, so that the next frame's view is learnt
    time: float = 0.0  # of the frame, in seconds since the first
    pan: complex = 0j  # the background's usual speed past the target, in pixels a second
    search: Search = Search()
    colours: OwnColours = OwnColours()
    sought: Sought | None = None  # until a target from pictures is found for certain
    verification: Verification = UNVERIFIED
    schedule: Schedule = Schedule()
    status: Status = Status()

    @classmethod
    def first(cls, chosen: Candidate, image_size: tuple[int, int]) -> State:
        return cls(
            hypotheses=Hypotheses(Motion.at(chosen.pose)),
            prior=PositionPrior.at(chosen.pose, image_size),
            image_size=image_size,
            first_pose=chosen.pose,
            chosen=chosen,
            clues=chosen.clues,
            cue_memories={},
            doubt=Doubt(first_place=chosen.pose),
        )

    def searching(self, pose: Pose, reach: float, sought: Sought) -> State:
        """Give it LOST, for a target that may be within so many sizes of a pose."""
        return self._replace(
            hypotheses=Hypotheses(Motion.at(pose)),
            prior=self.prior._replace(known=pose, reach=reach, first_seconds=0.0),
            colours=sought.colours,
            doubt=Doubt(first_place=None, has_changed=True),
            is_corrected=True,
            sought=sought,
            status=Status(TrackState.LOST),
        )

    @property
    def pose(self) -> Pose:
        """The target's."""
        return self.hypotheses.target.pose

    def predicted(self, inputs: FrameInput) -> State:
        """Give the state with every position brought into a new frame."""
        if inputs.scene.remap:
            return self._remapped(inputs.scene.remap)._moved_on(inputs)
        return self._moved_on(inputs)

    def _moved_on(self, inputs: FrameInput) -> State:
        scene = inputs.scene
        camera = scene.shift
        pan = self.pan
        if camera is not STILL and not scene.cut:
            camera, pan = ego_motion(camera, pan, self.pose, inputs.periods)
        prior = self.prior.predicted(scene, camera, inputs.seconds)
        if inputs.expected and self.status.is_lost and not scene.remap:
            known = self.prior.known
            step = inputs.expected.step
            prior = prior._replace(known=known.at(known.x + step.real, known.y + step.imag))
        hypotheses = self.hypotheses.predicted(inputs, camera)
        if scene.cut and not scene.away:
            hypotheses = hypotheses._replace(target=Motion.at(prior.known))
        verification = self.verification
        if verification.age < math.inf:
            verification = verification.predicted(inputs.elapsed)
        return self._replace(
            time=inputs.time,
            hypotheses=hypotheses,
            prior=prior,
            doubt=self.doubt.predicted(inputs, camera),
            pan=pan,
            search=Search() if scene.cut else self.search,
            verification=verification,
        )

    def _remapped(self, remap: Remap) -> State:
        return self._replace(
            hypotheses=self.hypotheses.remapped(remap),
            prior=self.prior._replace(known=remap.apply(self.prior.known)),
            doubt=self.doubt.remapped(remap),
            search=Search(),
            pan=0j,
            image_size=remap.new,
            first_pose=remap.apply(self.first_pose),
        )
