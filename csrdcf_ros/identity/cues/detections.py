"""What a detector's boxes say of the target.

Detections are linked into tracklets. The one that overlaps the tracked box over time is taken as
the target's, and those seen beside it are other objects.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.appearance.colour_gallery import ColourGallery
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.tracks import Role, Track, Tracks, associate, with_role

_KNOWN_OTHER = 2.0  # times that a tracklet must be seen beside the target


class Detector(NamedTuple):
    """What is known of the detector itself."""

    framing: tuple[float, float, float] = (0.0, 0.0, 0.0)  # to the user's: down, log width, height
    matches: int = 0  # rounds in which it agreed with the tracker
    misses: int = 0  # rounds in a row with no detection on the box
    last_time: float = -math.inf
    pull: float = 1.0  # the share of a correction that the last round stands for

    def reframed(self, hint: Pose) -> Pose:
        down, wider, taller = self.framing
        return hint.moved(0, down * hint.height).scaled(math.exp(wider), math.exp(taller))

    def matched(self, seen: Pose, box: Pose) -> Detector:
        count, framing = self.matches + 1, self.framing
        if count <= TUNING.framing_rounds:
            down, wider, taller = framing
            framing = (
                down + (box.y - seen.y) / seen.height / count,
                wider + math.log(box.width / seen.width) / count,
                taller + math.log(box.height / seen.height) / count,
            )
        return self._replace(framing=framing, matches=count)


def take_detections(
    tracks: Tracks,
    detector: Detector,
    inputs: FrameInput,
    gallery: ColourGallery,
    box: Pose,
    is_trusted: bool,
) -> tuple[Tracks, Detector]:
    """Take in one run of the detector. `box` is where the filter found the target."""
    assert inputs.hints
    view, (hints, age), interval = inputs.view, inputs.hints, inputs.time - detector.last_time
    # A detector that runs on every frame gives only its nearest three, unless the target is sought.
    count = 3 if is_trusted and interval < 1.5 * inputs.seconds else TUNING.max_hints
    poses = [detector.reframed(hint) for hint in sorted(hints, key=box.distance)[:count]]
    measured = [Track(Role.DETECTION, pose, 0, gallery.describe(view, pose)) for pose in poses]
    tracks, new = associate(tracks, measured, lambda track: track.role is Role.DETECTION)
    tracks = (*tracks, *new)
    ious = {
        row: track.pose.box.overlap(box.box)
        for row, track in enumerate(tracks)
        if track.role is Role.DETECTION and not track.misses
    }
    own = next((row for row, track in enumerate(tracks) if track.is_target), None)
    on_box = max(
        ious,
        key=lambda row: (row == own and ious[row] > TUNING.same_box_iou, ious[row]),
        default=None,
    )
    on_box = on_box if on_box is not None and ious[on_box] > TUNING.same_box_iou else None
    if own is not None and own in ious and own != on_box:  # the tracklet or the box has drifted
        theirs, ours = (
            gallery.distance(gallery.describe(view, p)) for p in (tracks[own].pose, box)
        )
        own = None if theirs > ours + TUNING.same_colours else own
    if (
        on_box is not None
        and is_trusted
        and own not in ious
        and tracks[on_box].times_apart < _KNOWN_OTHER
    ):
        own = on_box
    if own is None and detector.matches:
        own = _by_colours({row: tracks[row] for row in ious}, gallery)
    agree = is_trusted and own is not None and own == on_box

    def relabelled(row: int, track: Track) -> Track:
        apart = track.times_apart + (agree and ious.get(row, 1) < TUNING.apart_iou)
        apart = 0.0 if agree and row == own else 0.95 * min(apart, 2 * _KNOWN_OTHER)
        is_first = agree and row == own and not detector.matches
        pose = Pose(track.pose.x, box.y, box.width, box.height) if is_first else track.pose
        return track._replace(pose=pose, is_target=row == own, times_apart=apart)

    table = tuple(
        relabelled(*each) if each[1].role is Role.DETECTION else each[1]
        for each in enumerate(tracks)
    )
    if agree and own is not None:
        detector = detector.matched(min(poses, key=tracks[own].pose.distance), box)
    misses = detector.misses + 1 if on_box is None else 0
    # All the hints that are under way show the same error, so each corrects only its share.
    pull = min(interval / age, 1) if age else 1.0
    return table, detector._replace(misses=misses, last_time=inputs.time, pull=pull)


def _by_colours(seen: dict[int, Track], gallery: ColourGallery) -> int | None:
    """A tracklet that has the target's colours, and clearly more so than any other."""
    ranked = sorted((gallery.distance(t.descriptor), row) for row, t in seen.items() if t.hits > 1)
    if not ranked or seen[ranked[0][1]].times_apart >= _KNOWN_OTHER:
        return None
    (nearest, row), (second, _) = ranked[0], [*ranked, (math.inf, 0)][1]
    return row if nearest < TUNING.same_colours and second > 1.5 * nearest else None


class DetectionCue:
    """Its evidence fades, so a detector that stops says nothing."""

    def __init__(self, tracks: Tracks, detector: Detector, time: float) -> None:
        self._tracklets, self._detector, self._time = (
            with_role(tracks, Role.DETECTION),
            detector,
            time,
        )
        self._own = next((track for track in self._tracklets if track.is_target), None)

    def log_odds(self, pose: Pose) -> float:
        own, box, log_odds, detector = self._own, pose.box, 0.0, self._detector
        if not detector.matches:
            return 0.0
        own_iou = own.pose.box.overlap(box) if own else 0.0
        if own:
            # From the objection at `apart_iou`, through 0 at `same_box_iou`, to the support.
            level = (own_iou - TUNING.same_box_iou) / (TUNING.same_box_iou - TUNING.apart_iou)
            level = (
                min(2 * level, 1) * TUNING.hint_support
                if level > 0
                else max(level, -1) * TUNING.hint_objection
            )
            log_odds = level * min(own.hits - 1, 2) / 2 * _faded(own.unseen)
        is_seen = False
        for track in self._tracklets:
            if (iou := track.pose.box.overlap(box)) > TUNING.same_box_iou:
                is_seen |= not track.misses
                if track is not own and iou >= own_iou and track.times_apart >= _KNOWN_OTHER:
                    log_odds = min(log_odds, -TUNING.hint_objection * _faded(track.unseen))
        if detector.matches > 2 and not is_seen:  # it used to see the target, and sees nothing here
            missed = min(max(detector.misses - 1, 0) / 2, 1)
            log_odds -= missed * _faded((self._time - detector.last_time) / 2)
        return log_odds

    def proposals(self) -> list[Pose]:
        own = self._own
        if own and not own.misses and own.unseen < TUNING.hint_fade:
            return [own.pose]
        return [t.pose for t in self._tracklets if not t.unseen and t.times_apart < _KNOWN_OTHER][
            :3
        ]

    def corrected(self, pose: Pose) -> Pose:
        """Pull a pose toward the target's tracklet, if that was just seen."""
        own = self._own
        if (
            not own
            or own.unseen
            or own.hits < 2
            or own.pose.box.overlap(pose.box) < TUNING.apart_iou
        ):
            return pose
        (x, y, width, height, _), noise = own.pose, TUNING.detector_noise
        pull = (
            self._detector.pull
            * TUNING.hint_pull
            * (1 - noise / max(pose.distance(own.pose), noise))
        )
        pose = pose.at(pose.x + pull * (x - pose.x), pose.y + pull * (y - pose.y))
        power = self._detector.pull * TUNING.hint_size_pull
        return pose.scaled((width / pose.width) ** power, (height / pose.height) ** power)


def _faded(seconds: float) -> float:
    return math.exp(-seconds / TUNING.hint_fade)
