"""What every source of evidence from outside the image offers. A cue is made for one frame."""

from __future__ import annotations

from typing import Protocol

from csrdcf_ros.core.box import Pose


class Cue(Protocol):
    def log_odds(self, pose: Pose) -> float:
        """The evidence for the target at a pose, or against it. 0 says nothing."""

    def proposals(self) -> list[Pose]:
        """Poses to score while the confidence is low."""
