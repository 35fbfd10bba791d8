"""Searches a widening area for a target that is in doubt or lost, within a budget of tiles."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.identity.look_alikes import LookAlikes
from csrdcf_ros.identity.scanner import Scanner

_OTHER_SIZES = (0.7, 1.4, 0.5, 2.0)
_BLOB_SIZES = (1.0, 0.6, 1.0, 1.7)
_MARGIN = 1.0  # log odds by which a candidate must beat the present place
_LEAST_LOG_ODDS = 1.0


class Search:
    """One spell of doubt. It starts around `anchor` and widens with every frame."""

    def __init__(self, scanner: Scanner, look_alikes: LookAlikes) -> None:
        self._scanner, self._look_alikes, self._frames = scanner, look_alikes, 0
        self._sweeps: dict[bool, Iterator[Pose]] = {}
        self._sizes = itertools.cycle(_OTHER_SIZES)

    def _next_tile(self, view: View, anchor: Pose, count: int, resized: bool) -> Pose:
        tile = next(self._sweeps.get(resized, iter(())), None)
        if tile is None:
            zoom = next(self._sizes) if resized else 1.0
            self._sweeps[resized] = self._scanner.tiles(view, anchor.scaled(zoom, zoom), count)
            tile = next(self._sweeps[resized])
        return tile

    def _tiles(self, view: View, anchor: Pose, present: Pose, lost: bool) -> Iterator[Pose]:
        """Where to look, most promising first."""
        frames = self._frames
        count = (2 + frames) ** 2 if lost else 9
        blobs = [
            blob
            for blob in self._scanner.colour_blobs(view, anchor, 3 + frames * (1 + frames / 8), 6)
            if blob.distance(present) > 0.7 and not self._look_alikes.claim(blob)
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
        self, view: View, anchor: Pose, present: Pose, log_odds: float, budget: int, lost: bool
    ) -> Pose | None:
        """Give a place that is clearly better than the `present` one, whose log odds are known."""
        self._frames += 1

        def remoteness(pose: Pose) -> float:
            """Log odds against a jump this far. They fade as the target has had time to move."""
            return math.log1p(anchor.distance(pose) / (1 + 0.2 * self._frames))

        candidates = [
            (height * math.exp(-0.15 * remoteness(pose)), pose)
            for tile in itertools.islice(self._tiles(view, anchor, present, lost), budget)
            for height, pose in self._scanner.peaks(view, tile)
            if pose.box.overlap(present.box) < 0.4 and not self._look_alikes.claim(pose)
        ]
        if not candidates:
            return None
        _, best = max(candidates)
        bar = max(log_odds + _MARGIN - lost * remoteness(present), _LEAST_LOG_ODDS)
        return best if self._scanner.assess(view, best).log_odds - remoteness(best) > bar else None
