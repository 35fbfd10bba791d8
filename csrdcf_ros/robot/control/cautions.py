"""The cautions that a controller has received, and whether it would have received any."""

from __future__ import annotations

import math

from csrdcf_ros.robot.reasons import Reason

_MAX_MISSED_FRAMES = 3  # two topics are not in order, so a frame's cautions may follow its tracks


class Cautions:
    """They come in two ways, each as reasons by target id.

    `<tracks>/cautions` has a message for every frame, so its silence is a fault. `cautions` has
    one only while there are any.

    Attributes:
        has_publisher: something offers `<tracks>/cautions`, as our tracker does.
    """

    def __init__(self) -> None:
        self.has_publisher = False
        self._of_frame: dict[str, Reason] = {}
        self._missed_frames = math.inf
        self._occasional: dict[str, Reason] = {}
        self._occasional_time = -math.inf

    def take_of_frame(self, cautions: dict[str, Reason]) -> None:
        self._of_frame, self._missed_frames = cautions, 0

    def take_occasional(self, cautions: dict[str, Reason], now: float) -> None:
        self._occasional, self._occasional_time = cautions, now

    def count_tracks(self) -> None:
        self._missed_frames += 1

    @property
    def are_arriving(self) -> bool:
        return self._missed_frames <= _MAX_MISSED_FRAMES

    def about(self, id: str, now: float, frame_period: float) -> Reason | None:
        if self.are_arriving and id in self._of_frame:
            return self._of_frame[id]
        is_recent = now - self._occasional_time < 0.1 + 1.5 * frame_period
        return self._occasional.get(id) if is_recent else None
