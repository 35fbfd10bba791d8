"""Objects that the filter responded to while the target was confidently elsewhere.

An identical distractor cannot be told from the target by its appearance, only by its path.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.cues.depth_gate import is_other_depth
from csrdcf_ros.identity.hypotheses.kalman import Kalman
from csrdcf_ros.identity.parameters import TUNING


class Distractor(NamedTuple):
    """A new one is also a measurement of a known one."""

    kalman: Kalman
    response: float  # of the filter
    metres: float = math.nan  # its depth, if that is known
    misses: int = 0  # searches in a row that did not find it
    is_alike: bool = False  # so like the target that a switch to it would not show

    @classmethod
    def at(cls, pose: Pose, response: float, metres: float = math.nan) -> Distractor:
        return cls(Kalman.at(pose, TUNING.filter_noise), response, metres)

    @property
    def pose(self) -> Pose:
        return self.kalman.pose

    def followed(self, measured: list[Distractor]) -> Distractor | None:
        """Give it after a search that measured these, or None if it has been missed too often."""
        fitting = [each for each in measured if self._may_be(each)]
        if fitting:
            seen = min(fitting, key=lambda each: self.pose.distance(each.pose))
            return self._replace(
                kalman=self.kalman.corrected(seen.pose),
                response=(self.response + seen.response) / 2,
                metres=seen.metres,
                misses=0,
            )
        if self.misses >= TUNING.max_misses:
            return None
        return self._replace(misses=self.misses + 1)

    def _may_be(self, seen: Distractor) -> bool:
        is_near = self.pose.distance(seen.pose) < TUNING.distractor_reach
        is_strong = seen.response > TUNING.min_response_share * self.response
        return is_near and is_strong and not is_other_depth(seen.metres, self.metres)


Distractors = tuple[Distractor, ...]


def is_distractor(distractors: Distractors, pose: Pose, target: Pose | None = None) -> bool:
    """Whether a position is a distractor's, more than that of a `target` expected nearby."""
    for each in distractors:
        distance = pose.distance(each.pose)
        if distance < TUNING.same_place and (not target or distance < pose.distance(target)):
            return True
    return False
