"""Where to look beside the tracked box, within a frame's budget of tiles."""

from __future__ import annotations

import enum
import math
from collections.abc import Iterator
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.peaks import Peak
from csrdcf_ros.identity.cues.depth_gate import metres_at
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.hypotheses.distractors import Distractor, Distractors, is_distractor
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.tiles import TileScanner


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
        if urgency > self.urgency:
            return Search(urgency)
        return self._replace(urgency=urgency)


class SearchContext(NamedTuple):
    """What one frame's search goes by."""

    inputs: FrameInput
    present: Pose  # the tracked box
    anchor: Pose  # around which the tiles lie
    reach: float  # sizes that the target may have gone
    turn: int  # counts up, so that work can take turns


def look_around(
    scanner: TileScanner,
    around: SearchContext,
    search: Search,
    distractors: Distractors,
    max_tiles: int,
) -> tuple[Search, Distractors, Peak | None]:
    """Share a frame's tiles between the distractors and the search for the target.

    Returns:
        The search and the distractors after that, and the best new peak if there is one.
    """
    is_lost = search.urgency == Urgency.LOST
    budget = max_tiles if is_lost else 1
    if distractors and not around.inputs.scene.away:
        share = budget // 2
        if budget == 1 and around.turn % TUNING.search_turns:
            share = 1
        target = None if is_lost else around.present
        for _ in range(min(share, len(distractors))):
            distractors = _follow_first(scanner, around.inputs, distractors, target)
            budget -= 1
    has_seen_nearby = search.urgency == Urgency.CONFIDENT and search.tiles >= TUNING.near_tiles
    if not budget or (has_seen_nearby and around.turn % 2):
        return search, distractors, None
    search, peak = _scan(scanner, around, search, distractors, budget)
    return search, distractors, peak


def find_again(
    scanner: TileScanner, around: SearchContext, pose: Pose, distractors: Distractors
) -> Peak | None:
    """Give the free peak at a pose, if there is one."""
    for peak in _free_peaks(scanner, around, pose, distractors):
        if pose.distance(peak.pose) < TUNING.same_place:
            return peak
    return None


def remeasured(scanner: TileScanner, view: View, distractors: Distractors) -> Distractors:
    """Give them with their responses to a filter whose responses are on another scale."""
    table = []
    for each in distractors:
        peaks = scanner.peaks(view, each.pose)
        near = [peak for peak in peaks if each.pose.distance(peak.pose) < TUNING.distractor_reach]
        table.append(each._replace(response=near[0].value) if near else each)
    return tuple(table)


def _free_peaks(
    scanner: TileScanner, around: SearchContext, tile: Pose, distractors: Distractors
) -> list[Peak]:
    """Give a tile's peaks that are neither the present box's nor a distractor's."""
    return [
        peak
        for peak in scanner.peaks(around.inputs.view, tile)
        if peak.pose.box.overlap(around.present.box) < TUNING.same_box_iou
        and not is_distractor(distractors, peak.pose)
    ]


def _follow_first(
    scanner: TileScanner, inputs: FrameInput, distractors: Distractors, target: Pose | None
) -> Distractors:
    """Seek the distractor that has waited longest, and put it last."""
    first = distractors[0]
    rest = distractors[1:]
    measured = []
    for peak in scanner.peaks(inputs.view, first.pose):
        seen = Distractor.at(peak.pose, peak.value, metres_at(inputs, peak.pose))
        if not (is_distractor(rest, peak.pose) or _may_be_the_target(seen, first, target)):
            measured.append(seen)
    followed = first.followed(measured)
    return (*rest, followed) if followed else rest


def _may_be_the_target(seen: Distractor, distractor: Distractor, target: Pose | None) -> bool:
    """With no target in view, a far stronger response may be its return, unless depth tells."""
    if target:
        return seen.pose.distance(distractor.pose) >= seen.pose.distance(target)
    has_depth = not math.isnan(seen.metres + distractor.metres)
    return not has_depth and seen.response >= TUNING.far_stronger * distractor.response


def _scan(
    scanner: TileScanner,
    around: SearchContext,
    search: Search,
    distractors: Distractors,
    budget: int,
) -> tuple[Search, Peak | None]:
    """Scan so many tiles. Those that have no place of their own go on with the sliding window."""
    view = around.inputs.view
    window = scanner.window(view, around.anchor)
    blobs = _blobs(scanner, around, search, distractors)
    index = search.window_index
    length = search.window_length
    peaks: list[Peak] = []
    for number in range(search.tiles, search.tiles + budget):
        tile = _special_tile(around, search, number, blobs)
        if tile is None:
            if index >= min(length, len(window)):
                index = 0
                length = _pass_length(search)
            tile = window[index]
            index += 1
        peaks += _free_peaks(scanner, around, tile, distractors)
    search = Search(
        urgency=search.urgency,
        frames=search.frames + 1,
        tiles=search.tiles + budget,
        window_index=index,
        window_length=length,
    )
    return search, max(peaks, key=lambda peak: peak.value, default=None)


def _pass_length(search: Search) -> int:
    """Give the tiles of the sliding window's next pass."""
    if search.urgency == Urgency.LOST:
        return (3 + search.frames) ** 2
    if search.urgency == Urgency.LOW_CONFIDENCE:
        return TUNING.near_tiles
    return TUNING.scanned_tiles


def _special_tile(
    around: SearchContext, search: Search, number: int, blobs: Iterator[Pose]
) -> Pose | None:
    """Unless the confidence is high, every third tile is at a blob of the target's colours.

    Once the target has been LOST for a while, every other one of those is of another size.
    """
    if search.urgency == Urgency.CONFIDENT:
        return None
    if search.urgency == Urgency.LOW_CONFIDENCE:
        return next(blobs, None) if number % 3 == 1 else None
    if number % 3:
        return None
    blob = next(blobs, None)
    if search.frames < TUNING.same_size_frames or number % 6 == 0:
        return blob
    place = blob if blob and search.frames % 3 else around.present
    zoom = TUNING.other_sizes[number // 6 % len(TUNING.other_sizes)]
    return around.anchor.at(place.x, place.y).scaled(zoom, zoom)


def _blobs(
    scanner: TileScanner, around: SearchContext, search: Search, distractors: Distractors
) -> Iterator[Pose]:
    """Give the best one, and then the others in turn, within a radius that widens each frame."""
    frames = search.frames + 1
    radius = max(3 + frames * (1 + frames / 8), 2 * around.reach)
    free = [
        blob
        for blob in scanner.colour_blobs(around.inputs.view, around.anchor, radius, TUNING.blobs)
        if blob.distance(around.present) > TUNING.same_place
        and not is_distractor(distractors, blob)
    ]
    yield from free[:1]
    yield from free[1 + frames % (TUNING.blobs - 2) :]
