"""Searches a widening area for a target that is in doubt or lost, within a budget of tiles."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.model import Peak
from csrdcf_ros.identity.confidence.identity_score import Score
from csrdcf_ros.identity.redetection.distractors import Distractors
from csrdcf_ros.identity.redetection.sliding_window import SlidingWindow
from csrdcf_ros.identity.redetection.tiles import TileScanner

_OTHER_SIZES = (0.7, 1.4, 0.5, 2.0)
_BLOB_SIZES = (1.0, 0.6, 1.0, 1.7)
_FITTING_SIZES = (0.63, 0.8, 1.0, 1.25, 1.6, 2.0)
_WORTH_FITTING = -1.0  # log odds
_REFIT, _FADING = 8, 1.5  # other sizes are tried so often, below these log odds of being in sight
_PLAINLY = 1.5  # log odds that another size must reach
_MARGIN = 1.0  # log odds by which a candidate must beat the present place
_MIN_LOG_ODDS = 0.5
_LIKELY = 1.0  # log odds from which another place is a challenger
# Log odds above which a doubt gets a single tile: at first, and once so many steps found nothing.
_MILD, _LASTING, _FULL_EFFORT = 1.0, 0.0, 4
_WORTH_A_LOOK = 0.6  # of the box's peak; a lower one is not judged on such a doubt
_NEARBY = 9  # tiles around a box that is not lost
_SECOND_LOOKS = 4  # frames
_SAME_PLACE = 0.7  # in sizes
_PART = 0.85  # of the size before a loss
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

    def __init__(self, scanner: TileScanner, distractors: Distractors) -> None:
        self._scanner, self._distractors, self._frames = scanner, distractors, 0
        self._sweeps: dict[bool, SlidingWindow] = {}
        self._sizes, self._glances, self._next_refit = deque(_OTHER_SIZES), 0, 0
        self.hypothesis: Candidate | None = None
        self._last_lost = 0
        self._before: Pose | None = None  # the target before its loss

    @property
    def may_end(self) -> bool:
        """After a loss only looks speak for what was found, so a twin is worth looking for."""
        if self._before is None:
            return True
        return not self.hypothesis and self._frames > self._last_lost + _SECOND_LOOKS

    def is_mild(self, score: Score, before: float) -> bool:
        """`before` are the log odds until this frame. One weak frame is no grave doubt yet."""
        log_odds = max(score.log_odds, (score.log_odds + before) / 2)
        least = _MILD if self._frames < _FULL_EFFORT else _LASTING
        rivalled = self.hypothesis or score.is_contested
        return log_odds > least and self.may_end and not (rivalled or self._wants_refit(score))

    def _wants_refit(self, score: Score) -> bool:
        return self._frames >= self._next_refit and score.seen.log_odds < _FADING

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
        count = (2 + frames) ** 2 if lost else _NEARBY
        blobs = [
            blob
            for blob in self._scanner.colour_blobs(view, anchor, 3 + frames * (1 + frames / 8), 6)
            if blob.distance(present) > _SAME_PLACE and not self._distractors.claim(blob)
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

    def search_one_tile(
        self, view: View, anchor: Pose, present: Peak, score: Score, hinted: list[Pose]
    ) -> Pose | None:
        """A `step` of one tile. The look-alikes get every other one."""
        self._glances += 1
        if self._glances % 2 == 0 and self._distractors.follow(view, present.pose, 1):
            return None
        self._frames += 1
        if self._frames % 3:
            tile = self._next_tile(view, anchor, _NEARBY, resized=False)
        else:
            tile = next(self._tiles(view, anchor, present.pose, lost=False))
        peaks = self._most_promising(view, anchor, present.pose, [tile])
        places = [pose for height, pose in peaks if height > _WORTH_A_LOOK * present.value]
        judged = self._judge_all(view, places, hinted, present.pose, score.beside)
        return self._winner(view, judged, present.pose, score, lost=False)

    def step(
        self,
        view: View,
        anchor: Pose,
        present: Pose,
        score: Score,
        budget: int,
        lost: bool,
        hinted: list[Pose],
    ) -> Pose | None:
        """Give a place that is clearly better than the `present` one, which has this verdict."""
        self._frames += 1
        if lost:
            self._last_lost, self._before = self._frames, self._before or anchor
        tiles = itertools.islice(self._tiles(view, anchor, present, lost), budget)
        places = [peak.pose for peak in self._most_promising(view, anchor, present, tiles)]
        places += [] if lost else self._as_before(view, present)
        judged = self._judge_all(view, places, hinted, present, None if lost else score.beside)
        if self._wants_refit(score):
            self._next_refit = self._frames + _REFIT
            judged += self._resized(view, present)
        return self._winner(view, judged, present, score, lost)

    def _judge_all(
        self, view: View, places: list[Pose], hinted: list[Pose], present: Pose, beside: Pose | None
    ) -> list[Candidate]:
        """The tiles' places, and those that the first filter, a hint or the challenger offers."""
        if beside and self._is_free(beside, present):
            places.append(beside)
        places += [pose for pose in hinted if pose.box.overlap(present.box) < _SAME_BOX]
        if self.hypothesis:
            places += self._followed(view, self.hypothesis.pose, places, present)
        return [self._judge(view, pose) for pose in places]

    def _winner(
        self, view: View, judged: list[Candidate], present: Pose, score: Score, lost: bool
    ) -> Pose | None:
        best = max(judged, default=Candidate(-math.inf, present))
        # While LOST the box is only the best guess, so it has nothing to lose.
        bar = max(score.log_odds + _MARGIN, -math.inf if lost else _MIN_LOG_ODDS)
        apart = best.pose.box.overlap(present.box) < _APART
        # A target that changes shape fits the filter worse, which makes no other more like it.
        wins = best.log_odds > bar and (lost or not apart or best.identity >= score.identity)
        loser = Candidate(score.log_odds, present) if wins else best
        self.hypothesis = loser if apart and loser.log_odds > _LIKELY else None
        if not wins:
            return None
        worth_fitting = lost and best.log_odds > _WORTH_FITTING
        return self._fitted(view, best.pose) if worth_fitting else best.pose

    def _judge(self, view: View, pose: Pose) -> Candidate:
        score = self._scanner.examine(view, pose)
        return Candidate(score.log_odds, pose, score.identity)

    def _resized(self, view: View, present: Pose) -> list[Candidate]:
        """The present place after a leap in size. A part of the target always fits fairly well."""
        pose = self._fitted(view, present)
        if pose.size == present.size or self._distractors.claim(pose):
            return []
        candidate = self._judge(view, pose)
        return [candidate] * (candidate.log_odds > _PLAINLY)

    def _as_before(self, view: View, present: Pose) -> list[Pose]:
        """A target that comes out from behind something is first found by a part, at its size."""
        if self._before is None or self.may_end or present.size > _PART * self._before.size:
            return []
        whole = self._before.at(present.x, present.y)
        return [pose for _, pose in self._peaks_at(view, whole)][:1]

    def _peaks_at(self, view: View, pose: Pose, zoom: float = 1.0) -> list[Peak]:
        """The peaks at the same place as a pose, in a tile of so many times its size."""
        peaks = self._scanner.peaks(view, pose.scaled(zoom, zoom))
        return [peak for peak in peaks if pose.distance(peak.pose) < _SAME_PLACE]

    def _is_free(self, pose: Pose, present: Pose) -> bool:
        return pose.box.overlap(present.box) < _SAME_BOX and not self._distractors.claim(pose)

    def _most_promising(
        self, view: View, anchor: Pose, present: Pose, tiles: Iterable[Pose]
    ) -> list[Peak]:
        """The best free peak of this frame's tiles, if there is one."""

        def promise(peak: Peak) -> float:
            """A far peak counts for less, until the target has had time to get there."""
            distance = anchor.distance(peak.pose) / (1 + 0.2 * self._frames)
            return peak.value * (1 + distance) ** -0.15

        # The stable filter may have learnt the wrong thing too, so the first one takes turns.
        first = self._frames % 3 == 0
        peaks = [
            peak
            for tile in tiles
            for peak in self._scanner.peaks(view, tile, first)
            if self._is_free(peak.pose, present)
        ]
        return [max(peaks, key=promise)] if peaks else []

    def _followed(self, view: View, pose: Pose, places: list[Pose], present: Pose) -> list[Pose]:
        """Where the thing that was at a pose is now, unless that is among the places."""
        if any(pose.box.overlap(each.box) > 0.8 for each in places):
            return []
        return [
            found
            for _, found in self._peaks_at(view, pose)
            if found.box.overlap(present.box) < _SAME_BOX
        ][:1]

    def _fitted(self, view: View, pose: Pose) -> Pose:
        """A tile can hit the target at a size too far off for the scale filter to mend."""
        peaks = [peak for zoom in _FITTING_SIZES for peak in self._peaks_at(view, pose, zoom)]
        return max(peaks).pose if peaks else pose
