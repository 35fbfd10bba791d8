"""Which target the robot follows. It never passes to another by itself."""

from __future__ import annotations

import itertools
from collections import deque

from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.tracking.track import Report


class TargetSelector:
    def __init__(self) -> None:
        self._wanted = ""
        self._id = ""
        self._followed = False
        self._passed_over: set[tuple[str, int]] = set()
        self._ended = False
        self._starts: deque[int | None] = deque(maxlen=30)  # of the chosen target, in each array

    def pick(self, reports: list[Report], wanted: str) -> Report | Reason:
        """A target that starts after the last one ended is the user's new choice."""
        if wanted != self._wanted:
            self._wanted = wanted
            self._followed = False
            self._ended = False
            self._passed_over = set()
            self._starts.clear()
        if wanted or self._followed:
            chosen = [each for each in reports if each.id == (wanted or self._id)]
        else:
            chosen = [each for each in reports if (each.id, each.started) not in self._passed_over]
        self._starts.append(chosen[0].started if chosen else None)
        if chosen:
            self._id = chosen[0].id
            self._followed = True
            return Reason.TWO_TRACKERS if self._alternates() else chosen[0]
        if self._followed:
            self._followed = False
            self._ended = True
            self._passed_over = {(each.id, each.started) for each in reports}
        return Reason.ENDED if self._ended else Reason.NO_TARGET

    def _alternates(self) -> bool:
        """One tracker never goes back to an earlier start of a target; two on one topic do."""
        runs = [start for start, _ in itertools.groupby(self._starts) if start is not None]
        return len(runs) - len(set(runs)) > 1
