"""The one table of everything that is followed."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.hypotheses.detections import Detections
from csrdcf_ros.identity.hypotheses.distractors import Distractors
from csrdcf_ros.identity.hypotheses.motion import Motion, inside
from csrdcf_ros.scene.camera_motion import STILL, Similarity
from csrdcf_ros.scene.remap import Remap


class Rival(NamedTuple):
    """Another place that may well be the target's. It is scored again in every frame."""

    pose: Pose
    log_odds: float


class Hypotheses(NamedTuple):
    target: Motion
    distractors: Distractors = ()
    detections: Detections = Detections()
    rival: Rival | None = None

    def predicted(self, inputs: FrameInput, camera: Similarity) -> Hypotheses:
        """Bring all into a new frame. `camera` is the sudden part of the ego-motion."""
        target, distractors, detections, rival = self
        if camera is not STILL:
            target = target._replace(pose=camera.warp_pose(target.pose))
        if distractors and not inputs.scene.away:  # else they wait in the view that was left
            distractors = tuple(
                each._replace(kalman=each.kalman.predicted(camera, inputs.seconds))
                for each in distractors
            )
        if detections.tracklets:
            detections = detections.predicted(inputs)
        if rival:
            rival = None if inputs.scene.cut else rival._replace(pose=camera.warp_pose(rival.pose))
        return Hypotheses(target, distractors, detections, rival)

    def remapped(self, remap: Remap) -> Hypotheses:
        """Bring all into a picture of another zoom, orientation or resolution."""
        distractors = tuple(
            each._replace(kalman=each.kalman.put_at(remap.apply(each.pose)))
            for each in self.distractors
        )
        tracklets = tuple(
            each._replace(kalman=each.kalman.put_at(remap.apply(each.pose)))
            for each in self.detections.tracklets
        )
        return Hypotheses(
            target=Motion.at(inside(remap.apply(self.target.pose), remap.new)),
            distractors=distractors,
            detections=self.detections._replace(tracklets=tracklets),
        )
