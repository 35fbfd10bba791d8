"""The cautions that a controller has received, and whether it would have received any."""

from __future__ import annotations

import math

from csrdcf_ros.robot.reasons import Reason

_MAX_MISSED_FRAMES = 3  # two topics are not in order, so a frame's cautions may follow its tracks


class Cautions:
    """Their topic has a message for every frame, so its silence is a fault.

    Attributes:
        has_publisher: something offers that topic, as our tracker does.
    """

    def __init__(self) -> None:
        self.has_publisher = False
        self._reasons: dict[str, Reason] = {}
        self._missed_frames = math.inf

    def take(self, reasons: dict[str, Reason]) -> None:
        """Those of one frame, by target id."""
        self._reasons = reasons
        self._missed_frames = 0

    def count_tracks(self) -> None:
        self._missed_frames += 1

    @property
    def are_arriving(self) -> bool:
        return self._missed_frames <= _MAX_MISSED_FRAMES

    def about(self, id: str) -> Reason | None:
        return self._reasons.get(id) if self.are_arriving else None
