"""Which target the robot follows. It never passes to another by itself."""

from __future__ import annotations

from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.target import Report


class Choice:
    def __init__(self) -> None:
        self._wanted, self._id = "", ""
        self._followed = False
        self._passed_over: set[tuple[str, int]] = set()
        self._ended = False

    def pick(self, reports: list[Report], wanted: str) -> Report | Reason:
        """A target that starts after the last one ended is the user's new choice."""
        if wanted != self._wanted:
            self._wanted, self._followed, self._ended = wanted, False, False
            self._passed_over = set()
        if wanted or self._followed:
            chosen = [each for each in reports if each.id == (wanted or self._id)]
        else:
            chosen = [each for each in reports if (each.id, each.started) not in self._passed_over]
        if chosen:
            self._id, self._followed = chosen[-1].id, True
            return chosen[-1]
        if self._followed:
            self._followed, self._ended = False, True
            self._passed_over = {(each.id, each.started) for each in reports}
        return Reason.ENDED if self._ended else Reason.NO_TARGET
