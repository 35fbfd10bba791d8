"""Whatever looks like the target while the target is in plain sight is not the target.

A twin cannot be told apart by its looks, so each look-alike is followed from frame to frame.
"""

from __future__ import annotations

from dataclasses import dataclass

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.model import Peak
from csrdcf_ros.identity.confidence.identity_score import Score
from csrdcf_ros.identity.motion import Motion
from csrdcf_ros.identity.redetection.sliding_window import SlidingWindow
from csrdcf_ros.identity.redetection.tiles import TileScanner
from csrdcf_ros.scene.camera_motion import Similarity

_MOST = 3
_SCOUTED_TILES = 25
_NEIGHBOURS, _CALM = 9, 2  # after so many tiles, a new one comes once in so many turns
_FOLLOW = 4  # or once in so many, while there are any to follow
_SAME_PLACE = 0.6  # in sizes
_MIN_SHARE = 0.5  # of the height that a peak is expected to have
_MAX_RISE = 1.5
_MAX_MISSES = 8
_CONVINCING, _FAR_MORE = 0.5, 2.0  # log odds
_MORE_SIMILAR, _MORE_ALIKE = 0.1, 1.0  # to the first frame, by features and by colours


@dataclass
class _Distractor:
    motion: Motion
    height: float
    seen: float
    misses: int = 0


def _may_be_the_target(found: Score, box: Score) -> bool:
    """After a slip the target is beside the box, and barring it would make the slip last."""
    gain = found.seen.evidence.first_similarity - box.seen.evidence.first_similarity
    return (
        gain > _MORE_SIMILAR
        or found.similarity.first > box.similarity.first + _MORE_ALIKE
        or found.identity > box.identity + _FAR_MORE
    )


class Distractors:
    def __init__(self, scanner: TileScanner) -> None:
        self._scanner, self._frame, self._turn = scanner, 0.0, 0
        self._known: list[_Distractor] = []
        self._sweep: SlidingWindow | None = None

    def next_frame(self, shift: Similarity, frames: float) -> None:
        self._frame += frames
        for each in self._known:
            each.motion.warp_pose(shift)

    def forget(self) -> None:
        self._known, self._sweep = [], None

    def _expected(self, each: _Distractor) -> Pose:
        return each.motion.predict(self._frame - each.seen)

    def claim(self, pose: Pose, target: Pose | None = None) -> bool:
        """Whether a place is a look-alike's, more than that of a `target` expected nearby."""
        if not self._known:
            return False
        limit = _SAME_PLACE if target is None else min(_SAME_PLACE, pose.distance(target))
        return any(pose.distance(self._expected(each)) < limit for each in self._known)

    def follow(self, view: View, target: Pose | None, most: int) -> int:
        """Find up to `most` of them again, in turn. Give the number of tiles that this took."""
        visited, self._known = self._known[:most], self._known[most:]
        for each in visited:
            expected = self._expected(each)
            each.misses += 1
            for height, pose in self._scanner.peaks(view, expected):
                limit = 1.0 if target is None else min(1.0, pose.distance(target))
                if (
                    height > _MIN_SHARE * each.height
                    and pose.distance(expected) < limit
                    and not self.claim(pose)
                ):
                    if height > _MAX_RISE * each.height:  # a better thing, such as the target
                        each.misses += _MAX_MISSES
                        break
                    each.motion.move(pose, max(self._frame - each.seen, 0.1))
                    each.height += 0.1 * (height - each.height)
                    each.seen, each.misses = self._frame, 0
                    break
            if each.misses <= _MAX_MISSES:
                self._known.append(each)
        return len(visited)

    def scan_for_distractors(self, view: View, target: Peak, score: Score) -> None:
        """Spend up to one tile on following them, or on finding more around a sure target."""
        self._turn += 1
        if self._known and (self._turn % _FOLLOW or len(self._known) == _MOST):
            self.follow(view, target.pose, 1)
            return
        if self._turn > _NEIGHBOURS and self._turn % _CALM:
            return
        self._sweep, tile = self._scanner.next_tile(self._sweep, view, target.pose, _SCOUTED_TILES)
        for height, pose in self._scanner.peaks(view, target.pose.at(tile.x, tile.y)):
            apart = pose.box.overlap(target.pose.box) < 0.1 and not self.claim(pose)
            if apart and height > _MIN_SHARE * target.value:
                found = self._scanner.examine(view, pose, by_looks=True)
                if found.seen.log_odds > _CONVINCING and not _may_be_the_target(found, score):
                    size = view.frame.width, view.frame.height
                    self._known.append(_Distractor(Motion(pose, size), height, self._frame))
                return
