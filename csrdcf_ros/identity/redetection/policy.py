"""Where to look beside the tracked box, within a frame's budget of tiles."""

from __future__ import annotations

import enum
import functools
import itertools
import math
import operator
from collections.abc import Iterator
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.peaks import Peak
from csrdcf_ros.identity.cues.depth_gate import metres_at
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.tiles import TileScanner
from csrdcf_ros.identity.tracks import Role, Track, Tracks, associate, is_distractor, with_role

_BLOBS = 5


class Urgency(enum.IntEnum):
    CONFIDENT = 0
    LOW_CONFIDENCE = 1
    LOST = 2


class Search(NamedTuple):
    """How far the search has come. It starts again from the middle whenever the urgency rises."""

    urgency: Urgency = Urgency.CONFIDENT
    frames: int = 0  # in which it had tiles
    tiles: int = 0
    window_index: int = 0
    window_length: int = 0  # of the present pass, which is longer each time while LOST

    def at(self, urgency: Urgency) -> Search:
        if urgency == self.urgency:
            return self
        return Search(urgency) if urgency > self.urgency else self._replace(urgency=urgency)


def follow_distractors(
    scanner: TileScanner, inputs: FrameInput, tracks: Tracks, target: Pose | None, budget: int
) -> tuple[Tracks, int]:
    """Find those again that have waited longest. Also give the tiles that this took."""
    sought = with_role(tracks, Role.DISTRACTOR)[:budget]
    for track in sought:
        others = tuple(each for each in tracks if each is not track)
        measured = [
            Track(Role.DISTRACTOR, pose, value, metres=metres_at(inputs, pose))
            for value, pose in scanner.peaks(inputs.view, track.pose)
            if not is_distractor(others, pose)
        ]
        measured = [seen for seen in measured if not _may_be_the_target(seen, track, target)]
        tracks, _ = associate(tracks, measured, functools.partial(operator.is_, track))
    return tracks, len(sought)


def _may_be_the_target(seen: Track, distractor: Track, target: Pose | None) -> bool:
    """With no target in view, a far stronger response may be its return, unless depth tells."""
    if target:
        return seen.pose.distance(distractor.pose) >= seen.pose.distance(target)
    has_depth = not math.isnan(seen.metres + distractor.metres)
    return not has_depth and seen.strength >= TUNING.far_stronger * distractor.strength


def remeasure_distractors(scanner: TileScanner, view: View, tracks: Tracks) -> Tracks:
    """Take their strengths again, for a filter whose responses are on another scale."""

    def remeasured(track: Track) -> Track:
        near = [p for p in scanner.peaks(view, track.pose) if track.pose.distance(p.pose) < 1]
        return track._replace(strength=near[0].value) if near else track

    return tuple(remeasured(each) if each.role is Role.DISTRACTOR else each for each in tracks)


def propose(
    scanner: TileScanner,
    view: View,
    search: Search,
    tracks: Tracks,
    present: Pose,
    anchor: Pose,
    budget: int,
) -> tuple[Search, list[Peak]]:
    """Scan so many tiles around the `anchor`, where the target was last known, for one peak.

    They are those of the sliding window. Unless the confidence is high, every third is at a blob of
    the target's colours. A target that stays LOST is also sought at other sizes.
    """
    urgency, frames, tiles, index, length = search
    window, is_lost = scanner.window(view, anchor), urgency == Urgency.LOST
    blobs = _blobs(scanner, view, search, tracks, present, anchor)
    peaks: list[Peak] = []
    for number in range(tiles, tiles + budget):
        is_blob = urgency and number % 3 == (0 if is_lost else 1)
        tile = next(blobs, None) if is_blob else None
        if is_blob and is_lost and frames >= TUNING.same_size_frames and number // 3 % 2:
            zoom = TUNING.other_sizes[number // 6 % len(TUNING.other_sizes)]
            tile = anchor.at(*(tile if tile and frames % 3 else present)[:2]).scaled(zoom, zoom)
        if tile is None:
            if index >= min(length, len(window)):
                wide = (3 + frames) ** 2 if is_lost else TUNING.scanned_tiles
                index, length = 0, TUNING.near_tiles if urgency == Urgency.LOW_CONFIDENCE else wide
            tile, index = window[index], index + 1
        peaks += [peak for peak in scanner.peaks(view, tile) if is_free(peak.pose, present, tracks)]

    def promise(peak: Peak) -> float:
        """A far peak counts for less, until the target has had time to get there."""
        return float(peak.value * (1 + anchor.distance(peak.pose) / (1 + 0.2 * frames)) ** -0.15)

    best = [max(peaks, key=promise)] if peaks else []
    return Search(urgency, frames + 1, tiles + budget, index, length), best


def is_free(pose: Pose, present: Pose, tracks: Tracks) -> bool:
    """Neither the present box's nor a distractor's."""
    return pose.box.overlap(present.box) < TUNING.same_box_iou and not is_distractor(tracks, pose)


def _blobs(
    scanner: TileScanner, view: View, search: Search, tracks: Tracks, present: Pose, anchor: Pose
) -> Iterator[Pose]:
    """The best one, and then the others in turn, within a radius that widens with every frame."""
    frames = search.frames + 1
    found = scanner.colour_blobs(view, anchor, 3 + frames * (1 + frames / 8), _BLOBS + 1)
    free = [
        b for b in found if b.distance(present) > TUNING.same_place and not is_distractor(tracks, b)
    ]
    yield from free[:1]
    yield from itertools.islice(free, 1 + frames % (_BLOBS - 1), None)
