"""Searches a widening area for a target that is in doubt or lost, within a budget of tiles."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.model import Peak
from csrdcf_ros.identity.clues import Verdict
from csrdcf_ros.identity.look_alikes import LookAlikes
from csrdcf_ros.identity.scanner import Scanner
from csrdcf_ros.identity.sweep import Sweep

_OTHER_SIZES = (0.7, 1.4, 0.5, 2.0)
_BLOB_SIZES = (1.0, 0.6, 1.0, 1.7)
_FITTING_SIZES = (0.63, 0.8, 1.0, 1.25, 1.6, 2.0)
_WORTH_FITTING = -1.0  # log odds
_REFIT, _FADING = 8, 1.5  # other sizes are tried so often, below these log odds of being in sight
_PLAINLY = 1.5  # log odds that another size must reach
_MARGIN = 1.0  # log odds by which a candidate must beat the present place
_LEAST_LOG_ODDS = 0.5
_LIKELY = 1.0  # log odds from which another place is a challenger
# A doubt that lasts so many steps, and stays above these log odds, gets one step in so many.
_FULL_EFFORT, _MILD, _MILD_PAUSE = 3, 1.0, 2
_SECOND_LOOKS = 4  # frames
_SAME_PLACE = 0.7  # in sizes
_SAME_BOX, _APART = 0.4, 0.1  # overlaps


class Candidate(NamedTuple):
    log_odds: float
    pose: Pose
    identity: float = math.inf


class Search:
    """One spell of doubt. It starts around `anchor` and widens with every frame.

    Attributes:
        challenger: another place that could well be the target. It is followed while that lasts.
    """

    def __init__(self, scanner: Scanner, look_alikes: LookAlikes) -> None:
        self._scanner, self._look_alikes, self._frames = scanner, look_alikes, 0
        self._sweeps: dict[bool, Sweep] = {}
        self._sizes = deque(_OTHER_SIZES)
        self.challenger: Candidate | None = None
        self._last_lost: int | None = None

    @property
    def may_end(self) -> bool:
        """After a loss only looks speak for what was found, so a twin is worth looking for."""
        if self._last_lost is None:
            return True
        return not self.challenger and self._frames > self._last_lost + _SECOND_LOOKS

    def is_mild(self, verdict: Verdict, lost: bool) -> bool:
        rivalled = self.challenger or verdict.is_contested
        return not (lost or rivalled) and self.may_end and verdict.log_odds > _MILD

    def _next_tile(self, view: View, anchor: Pose, count: int, resized: bool) -> Pose:
        last, zoom = self._sweeps.get(resized), self._sizes[0] if resized else 1.0
        sweep, tile = self._scanner.next_tile(last, view, anchor.scaled(zoom, zoom), count)
        if resized and sweep is not last:
            self._sizes.rotate(-1)
        self._sweeps[resized] = sweep
        return tile

    def _tiles(self, view: View, anchor: Pose, present: Pose, lost: bool) -> Iterator[Pose]:
        """Where to look, most promising first."""
        frames = self._frames
        count = (2 + frames) ** 2 if lost else 9
        blobs = [
            blob
            for blob in self._scanner.colour_blobs(view, anchor, 3 + frames * (1 + frames / 8), 6)
            if blob.distance(present) > _SAME_PLACE and not self._look_alikes.claim(blob)
        ]
        zoom = _BLOB_SIZES[frames % 4] if lost and frames > 5 else 1.0
        yield from (blob.scaled(zoom, zoom) for blob in blobs[:1])
        while True:
            yield self._next_tile(view, anchor, count, resized=False)
            yield self._next_tile(view, anchor, count, resized=False)
            yield self._next_tile(view, anchor, count, resized=True)
            others = blobs[1:][frames // 2 % 4 :]
            yield others[0] if frames % 2 and others else anchor
            yield self._next_tile(view, anchor, count, resized=False)

    def step(
        self,
        view: View,
        anchor: Pose,
        present: Pose,
        verdict: Verdict,
        budget: int,
        lost: bool,
        hinted: list[Pose],
    ) -> Pose | None:
        """Give a place that is clearly better than the `present` one, which has this verdict."""
        self._frames += 1
        self._last_lost = self._frames if lost else self._last_lost
        if (
            self.is_mild(verdict, lost)
            and self._frames > _FULL_EFFORT
            and self._frames % _MILD_PAUSE != 1
        ):
            budget = 0
        places = self._most_promising(view, anchor, present, budget, lost)
        if verdict.beside and not lost and self._is_free(verdict.beside, present):
            places.append(verdict.beside)
        places += [pose for pose in hinted if pose.box.overlap(present.box) < _SAME_BOX]
        if self.challenger:
            places += self._followed(view, self.challenger.pose, places, present)
        judged = [self._judge(view, pose) for pose in places]
        if self._frames % _REFIT == 1 and verdict.seen.log_odds < _FADING:
            judged += self._resized(view, present)
        best = max(judged, default=Candidate(-math.inf, present))
        # While LOST the box is only the best guess, so it has nothing to lose.
        bar = max(verdict.log_odds + _MARGIN, -math.inf if lost else _LEAST_LOG_ODDS)
        apart = best.pose.box.overlap(present.box) < _APART
        # A target that changes shape fits the filter worse, which makes no other more like it.
        wins = best.log_odds > bar and (lost or not apart or best.identity >= verdict.identity)
        loser = Candidate(verdict.log_odds, present) if wins else best
        self.challenger = loser if apart and loser.log_odds > _LIKELY else None
        if not wins:
            return None
        worth_fitting = lost and best.log_odds > _WORTH_FITTING
        return self._fitted(view, best.pose) if worth_fitting else best.pose

    def _judge(self, view: View, pose: Pose) -> Candidate:
        verdict = self._scanner.examine(view, pose)
        return Candidate(verdict.log_odds, pose, verdict.identity)

    def _resized(self, view: View, present: Pose) -> list[Candidate]:
        """The present place after a leap in size. A part of the target always fits fairly well."""
        pose = self._fitted(view, present)
        if pose.size == present.size or self._look_alikes.claim(pose):
            return []
        candidate = self._judge(view, pose)
        return [candidate] * (candidate.log_odds > _PLAINLY)

    def _is_free(self, pose: Pose, present: Pose) -> bool:
        return pose.box.overlap(present.box) < _SAME_BOX and not self._look_alikes.claim(pose)

    def _most_promising(
        self, view: View, anchor: Pose, present: Pose, budget: int, lost: bool
    ) -> list[Pose]:
        """The best free peak of this frame's tiles, if there is one."""

        def promise(peak: Peak) -> float:
            """A far peak counts for less, until the target has had time to get there."""
            distance = anchor.distance(peak.pose) / (1 + 0.2 * self._frames)
            return peak.height * (1 + distance) ** -0.15

        # The stable filter may have learnt the wrong thing too, so the first one takes turns.
        first = self._frames % 3 == 0
        peaks = [
            peak
            for tile in itertools.islice(self._tiles(view, anchor, present, lost), budget)
            for peak in self._scanner.peaks(view, tile, first)
            if self._is_free(peak.pose, present)
        ]
        return [max(peaks, key=promise).pose] if peaks else []

    def _followed(self, view: View, pose: Pose, places: list[Pose], present: Pose) -> list[Pose]:
        """Where the thing that was at a pose is now, unless that is among the places."""
        if any(pose.box.overlap(each.box) > 0.8 for each in places):
            return []
        return [
            found
            for _, found in self._scanner.peaks(view, pose)
            if pose.distance(found) < _SAME_PLACE and found.box.overlap(present.box) < _SAME_BOX
        ][:1]

    def _fitted(self, view: View, pose: Pose) -> Pose:
        """A tile can hit the target at a size too far off for the scale filter to mend."""
        peaks = [
            peak
            for zoom in _FITTING_SIZES
            for peak in self._scanner.peaks(view, pose.scaled(zoom, zoom))
            if pose.distance(peak.pose) < _SAME_PLACE
        ]
        return max(peaks).pose if peaks else pose
