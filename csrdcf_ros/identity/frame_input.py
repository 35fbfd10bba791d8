"""All that is given with one frame."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.frame import View
from csrdcf_ros.scene.analyser import SceneChange


class FrameInput(NamedTuple):
    view: View
    frames: float  # since the last one; see `periods_between`
    scene: SceneChange
    hints: list[Pose] | None
    depth: Depth | None
    hints_age: float = 0.0  # in frames
