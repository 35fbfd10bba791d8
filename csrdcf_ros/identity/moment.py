"""All that is given with one frame."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.frame import View
from csrdcf_ros.scene.watcher import Outlook


class Moment(NamedTuple):
    view: View
    frames: float  # since the last one; see `frames_between`
    outlook: Outlook
    hints: list[Pose] | None
    depth: Depth | None
    hints_age: float = 0.0  # in frames
