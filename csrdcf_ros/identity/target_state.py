"""What is known of the target apart from its looks. It outlasts a change of model."""

from __future__ import annotations

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.box_refinement import BoxRefinement
from csrdcf_ros.identity.confidence.position_prior import Place, PositionPrior
from csrdcf_ros.identity.cues.depth_gate import DepthGate
from csrdcf_ros.identity.cues.detections import DetectionCue
from csrdcf_ros.identity.ego_motion import EgoMotionFilter
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.motion import Motion
from csrdcf_ros.identity.state_machine import StateMachine
from csrdcf_ros.kernels.interface import Kernels
from csrdcf_ros.scene.camera_motion import Similarity
from csrdcf_ros.scene.resize import Resize


class TargetState:
    def __init__(self, pose: Pose, image_size: tuple[int, int], kernels: Kernels) -> None:
        self.motion, self.states = Motion(pose, image_size), StateMachine()
        self.position_prior = PositionPrior(pose, image_size)
        self.hints, self.layer, self.margins = DetectionCue(), DepthGate(kernels), BoxRefinement()
        self._pan, self.ego_motion = EgoMotionFilter(), Similarity()

    def begin(self, inputs: FrameInput) -> bool:
        """Bring everything into a new frame. Tell whether it has another size."""
        motion, position_prior, scene = self.motion, self.position_prior, inputs.scene
        size = inputs.view.frame.width, inputs.view.frame.height
        resized = size != motion.image_size
        if resized:
            resize = scene.resize or Resize.usual(motion.image_size, size)[0]
            position_prior.known = resize.apply(position_prior.known)
            motion.resize(resize)
        self.ego_motion = scene.shift
        if not scene.cut:
            self.ego_motion = self._pan.ego_motion(scene.shift, motion.pose, inputs.frames)
        motion.warp_pose(self.ego_motion)
        position_prior.begin(scene, self.ego_motion, inputs.frames)
        if scene.cut and not scene.away:
            motion.place(position_prior.known)
        if resized or scene.cut:
            self.hints.forget()
        self.hints.begin(inputs)
        self.layer.begin(inputs)
        return resized

    def place(self, pose: Pose, unbroken: bool) -> Place:
        """What speaks for a pose and against it, whatever the picture shows there."""
        place = self.position_prior.place(pose, self.motion.image_size, unbroken)
        odds = self.hints.odds(pose) + self.layer.odds(pose)
        return place._replace(odds=place.odds + odds) if odds else place
