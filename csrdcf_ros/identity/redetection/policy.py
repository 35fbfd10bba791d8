"""Watches everything but the box: look-alikes while it is sure, and a better place while not."""

from __future__ import annotations

import math

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.model import Peak
from csrdcf_ros.identity.confidence.identity_score import Score
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.redetection.distractors import Distractors
from csrdcf_ros.identity.redetection.search import Search
from csrdcf_ros.identity.redetection.tiles import TileScanner
from csrdcf_ros.identity.scheduler import Scheduler
from csrdcf_ros.identity.target_state import TargetState

_DOUBT_TILES = 3


class SearchPolicy:
    def __init__(self, scanner: TileScanner, course: TargetState, turns: Scheduler) -> None:
        self._scanner, self._course, self._scheduler = scanner, course, turns
        self._distractors = Distractors(scanner)
        self._search: Search | None = None

    @property
    def is_searching(self) -> bool:
        return self._search is not None

    @property
    def challenge(self) -> float:
        """At most one place is the target, so a challenger takes its share of the odds."""
        hypothesis = self._search.hypothesis if self._search else None
        return math.log1p(math.exp(hypothesis.log_odds)) if hypothesis else 0.0

    def begin(self, inputs: FrameInput, resized: bool) -> None:
        if resized or inputs.scene.cut:
            self._search = None
        if resized:
            self._distractors.forget()
        if not inputs.scene.away:  # they wait in the view that the camera left
            self._distractors.next_frame(self._course.ego_motion, inputs.frames)

    def free_peak(self, peaks: tuple[Peak, Peak], expected: Pose) -> Pose:
        """The highest peak that is not a look-alike's; failing that, the expected place."""
        for rank, (_, pose) in enumerate(peaks):
            if not self._distractors.claim(pose, expected) and (
                not rank or pose.distance(expected) < 0.5
            ):
                return pose
        return expected

    def better_place(
        self, inputs: FrameInput, present: Peak, score: Score, before: float, tiles: int
    ) -> Pose | None:
        """Spend up to so many tiles, by the doubt. `before` are the log odds until this frame."""
        view, course, turns = inputs.view, self._course, self._scheduler
        lost = course.states.state == TrackState.LOST
        sure = not lost and (self._search is None or self._search.may_end) and score.is_confident
        if sure and not score.is_contested:
            self._search = None
            if turns.spare:
                self._distractors.scan_for_distractors(view, present, score)
            return None
        search = self._search = self._search or Search(self._scanner, self._distractors)
        known, last = course.position_prior.known, course.motion.pose
        hinted = course.hints.candidates()
        anchor = known if lost else known.at(last.x, last.y)
        if not lost and search.is_mild(score, before):
            has_time = turns.spare or not turns.full
            return (
                search.search_one_tile(view, anchor, present, score, hinted) if has_time else None
            )
        # A sure box that is contested needs no tiles: the place that contests it is known.
        tiles = tiles if lost else min(0 if sure else _DOUBT_TILES, tiles)
        if not inputs.scene.away:
            tiles -= self._distractors.follow(view, None if lost else present.pose, tiles // 2)
        return search.step(view, anchor, present.pose, score, tiles, lost, hinted)
