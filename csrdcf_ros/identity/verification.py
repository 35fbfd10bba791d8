"""What the verifier last said of the track."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.verification import TIMEOUT
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array


def weight_at(age: float) -> float:
    """Give what an answer is worth so many seconds after its frame, from 1 down to 0."""
    return math.exp(-age / TUNING.answer_fade)


class Verification(NamedTuple):
    """It fades, so a verifier that stops says nothing.

    Attributes:
        verdict: log odds. Above 0 they are for the box, as long as it does not jump. Below 0 they
            are against every candidate.
        age: seconds since the frame of that answer.
        mask: the target's share of each point of the region, if the answer found it.
    """

    verdict: float = 0.0
    age: float = math.inf
    mask: Array | None = None

    @property
    def support(self) -> float:
        """Log odds for the box, of at least 0."""
        return self.verdict * weight_at(self.age) if self.verdict > 0 else 0.0

    @property
    def objection(self) -> float:
        """Log odds against every candidate, of at most 0."""
        return self.verdict * weight_at(self.age) if self.verdict < 0 else 0.0

    @property
    def disagrees(self) -> bool:
        return self.objection < -TUNING.min_dispute

    def predicted(self, seconds: float) -> Verification:
        age = self.age + seconds
        return self._replace(age=age) if age < TIMEOUT else UNVERIFIED

    def broken(self) -> Verification:
        """After a loss or a switch, the box may be on anything."""
        if self.age >= TIMEOUT:
            return self
        return self._replace(verdict=min(self.verdict, -TUNING.unverified_penalty), mask=None)


UNVERIFIED = Verification()
