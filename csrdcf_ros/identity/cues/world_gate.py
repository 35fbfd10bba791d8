"""Rules out a candidate that the target cannot have got to since it was last seen."""

from __future__ import annotations

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.expectation import Reach
from csrdcf_ros.identity.cues.cue import Cue
from csrdcf_ros.identity.cues.depth_gate import metres_at
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING

_MIDDLE = 0.3  # of the box's sides; nearer its edges there is background


class WorldGate(Cue):
    def __init__(self, inputs: FrameInput, reach: Reach) -> None:
        self._inputs = inputs
        self._reach = reach

    def log_odds(self, pose: Pose) -> float:
        if self._reach.holds(pose, metres_at(self._inputs, pose, _MIDDLE)):
            return 0.0
        return -TUNING.reach_objection


def read(inputs: FrameInput, memory: None) -> Cue | None:
    if inputs.expected and inputs.expected.reach:
        return WorldGate(inputs, inputs.expected.reach)
    return None
