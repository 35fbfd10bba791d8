"""What a robot's knowledge of its own motion says of the target in the next frame."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from csrdcf_ros.core.box import Pose


class Reach(Protocol):
    def holds(self, pose: Pose, metres: float) -> bool:
        """Whether the target can have got to a box at this depth, which may be NaN."""


class Expectation(NamedTuple):
    """Steps are in pixels since the last frame, as x + iy."""

    camera_step: complex  # of the target's place, by the camera's motion alone
    step: complex  # the same, with the target's own motion
    reach: Reach | None = None
