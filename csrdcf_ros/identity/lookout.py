"""Watches everything but the box: look-alikes while it is sure, and a better place while not."""

from __future__ import annotations

import math

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.model import Peak
from csrdcf_ros.identity.clues import Verdict
from csrdcf_ros.identity.course import Course
from csrdcf_ros.identity.look_alikes import LookAlikes
from csrdcf_ros.identity.moment import Moment
from csrdcf_ros.identity.redetection import Search
from csrdcf_ros.identity.scanner import Scanner
from csrdcf_ros.identity.turns import Turns

_DOUBT_TILES = 3


class Lookout:
    def __init__(self, scanner: Scanner, course: Course, turns: Turns) -> None:
        self._scanner, self._course, self._turns = scanner, course, turns
        self._look_alikes = LookAlikes(scanner)
        self._search: Search | None = None

    @property
    def is_searching(self) -> bool:
        return self._search is not None

    @property
    def challenge(self) -> float:
        """At most one place is the target, so a challenger takes its share of the odds."""
        challenger = self._search.challenger if self._search else None
        return math.log1p(math.exp(challenger.log_odds)) if challenger else 0.0

    def begin(self, moment: Moment, resized: bool) -> None:
        if resized or moment.outlook.cut:
            self._search = None
        if resized:
            self._look_alikes.forget()
        if not moment.outlook.away:  # they wait in the view that the camera left
            self._look_alikes.next_frame(self._course.jolt, moment.frames)

    def free_peak(self, peaks: tuple[Peak, Peak], expected: Pose) -> Pose:
        """The highest peak that is not a look-alike's; failing that, the expected place."""
        for rank, (_, pose) in enumerate(peaks):
            if not self._look_alikes.claim(pose, expected) and (
                not rank or pose.distance(expected) < 0.5
            ):
                return pose
        return expected

    def better_place(
        self, moment: Moment, present: Peak, verdict: Verdict, before: float, tiles: int
    ) -> Pose | None:
        """Spend up to so many tiles, by the doubt. `before` are the log odds until this frame."""
        view, course, turns = moment.view, self._course, self._turns
        lost = course.states.state == TrackState.LOST
        sure = not lost and (self._search is None or self._search.may_end) and verdict.is_sure
        if sure and not verdict.is_contested:
            self._search = None
            if turns.spare:
                self._look_alikes.scout(view, present, verdict)
            return None
        search = self._search = self._search or Search(self._scanner, self._look_alikes)
        known, last = course.whereabouts.known, course.motion.pose
        hinted = course.hints.candidates()
        anchor = known if lost else known.at(last.x, last.y)
        if not lost and search.is_mild(verdict, before):
            has_time = turns.spare or not turns.full
            return search.glance(view, anchor, present, verdict, hinted) if has_time else None
        # A sure box that is contested needs no tiles: the place that contests it is known.
        tiles = tiles if lost else min(0 if sure else _DOUBT_TILES, tiles)
        if not moment.outlook.away:
            tiles -= self._look_alikes.follow(view, None if lost else present.pose, tiles // 2)
        return search.step(view, anchor, present.pose, verdict, tiles, lost, hinted)
