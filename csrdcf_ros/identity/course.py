"""What is known of the target apart from its looks. It outlasts a change of model."""

from __future__ import annotations

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.hints import Hints
from csrdcf_ros.identity.layer import Layer
from csrdcf_ros.identity.margins import Margins
from csrdcf_ros.identity.moment import Moment
from csrdcf_ros.identity.motion import Motion
from csrdcf_ros.identity.pan import Pan
from csrdcf_ros.identity.states import StateMachine
from csrdcf_ros.identity.whereabouts import Place, Whereabouts
from csrdcf_ros.kernels.interface import Kernels
from csrdcf_ros.scene.camera_motion import Shift
from csrdcf_ros.scene.resize import Resize


class Course:
    def __init__(self, pose: Pose, image_size: tuple[int, int], kernels: Kernels) -> None:
        self.motion, self.states = Motion(pose, image_size), StateMachine()
        self.whereabouts = Whereabouts(pose, image_size)
        self.hints, self.layer, self.margins = Hints(), Layer(kernels), Margins()
        self._pan, self.jolt = Pan(), Shift()

    def begin(self, moment: Moment) -> bool:
        """Bring everything into a new frame. Tell whether it has another size."""
        motion, whereabouts, outlook = self.motion, self.whereabouts, moment.outlook
        size = moment.view.frame.width, moment.view.frame.height
        resized = size != motion.image_size
        if resized:
            resize = outlook.resize or Resize.usual(motion.image_size, size)[0]
            whereabouts.known = resize.apply(whereabouts.known)
            motion.resize(resize)
        self.jolt = outlook.shift
        if not outlook.cut:
            self.jolt = self._pan.jolt(outlook.shift, motion.pose, moment.frames)
        motion.carry(self.jolt)
        whereabouts.begin(outlook, self.jolt, moment.frames)
        if outlook.cut and not outlook.away:
            motion.place(whereabouts.known)
        if resized or outlook.cut:
            self.hints.forget()
        self.hints.begin(moment)
        self.layer.begin(moment)
        return resized

    def place(self, pose: Pose, unbroken: bool) -> Place:
        """What speaks for a pose and against it, whatever the picture shows there."""
        place = self.whereabouts.place(pose, self.motion.image_size, unbroken)
        odds = self.hints.odds(pose) + self.layer.odds(pose)
        return place._replace(odds=place.odds + odds) if odds else place
