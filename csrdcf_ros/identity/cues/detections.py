"""What a detector's boxes say of the target: which of them is it, and which are others."""

from __future__ import annotations

import math

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.identity.appearance.colour_gallery import ColourGallery
from csrdcf_ros.identity.cues.tracklets import Tracklet, associate
from csrdcf_ros.identity.frame_input import FrameInput

_MOST, _MAX_A_FRAME = 8, 3  # the nearest hints; a fast detector gives fewer, unless in doubt
_APART, _SAME, _EXACT = 0.1, 0.35, 0.5  # overlaps
# Log odds: on the target's lead, away from it, on another's, and where the detector sees nothing.
_FOR, _AGAINST, _OTHER, _UNSEEN = 3.0, 4.0, 3.0, 1.0
_FADE = 15.0  # frames in which a hint loses most of its weight
_KNOWN_OTHER, _APART_KEPT = 2.0, 0.95  # times seen beside the target, and what a round keeps
_PULL, _SIZE_PULL, _SLACK = 0.7, 0.3, 0.1
_ALIKE, _WORSE, _RUNNER_UP = 0.1, 0.1, 1.5  # distances of colours, and a ratio of two
_BIAS_ROUNDS = 6  # after these the bias stays, or it would follow the drift that it is to show


class DetectionCue:
    """The target's `own` lead is the one that its box has kept company with."""

    def __init__(self) -> None:
        self._tracklets: list[Tracklet] = []
        self.own: Tracklet | None = None
        self._bias, self._matches = np.zeros(3), 0  # from the detector's boxes to the user's
        self._misses, self._quiet, self._share = 0, math.inf, 1.0

    def begin(self, inputs: FrameInput) -> None:
        self._quiet += inputs.frames
        # All the hints that are under way show the same error, so each mends only its share.
        self._share = min(self._quiet / max(inputs.hints_age, 1), 1)
        if self._quiet > 8 * _FADE:
            self.forget()
        for tracklet in self._tracklets:
            tracklet.advance(inputs.scene.shift, inputs.frames)

    def forget(self) -> None:
        self._tracklets, self.own, self._misses = [], None, 0

    def take(
        self, view: View, hints: list[Pose], looks: ColourGallery, box: Pose, trusted: bool
    ) -> None:
        """Take in one run of the detector. `box` is where the filter found the target."""
        most = round(min(_MAX_A_FRAME * max(self._quiet, 1), _MOST)) if trusted else _MOST
        poses = [self._unbiased(hint) for hint in sorted(hints, key=box.distance)[:most]]
        self._tracklets = associate(
            self._tracklets, [(pose, looks.describe(view, pose)) for pose in poses]
        )
        overlaps = {
            tracklet: tracklet.seen.box.overlap(box.box)
            for tracklet in self._tracklets
            if not tracklet.misses
        }
        own = self.own if self.own in self._tracklets else None
        on = max(overlaps, key=overlaps.__getitem__, default=None)
        on = own if own and overlaps.get(own, 0) > _SAME else on
        on = on if on and overlaps[on] > _SAME else None
        if own in overlaps and own and own is not on:  # one of the two has gone astray
            theirs, ours = (looks.distance(looks.describe(view, each)) for each in (own.seen, box))
            if theirs > ours + _WORSE:
                own.apart, own = own.apart + 1, None
        if on and trusted and own not in overlaps and on.apart < _KNOWN_OTHER:
            own = on
        self.own = own or self._most_alike(list(overlaps), looks)
        if on and on is own and trusted:
            self._confirm(on, box, overlaps)
        for tracklet in self._tracklets:
            tracklet.apart = min(tracklet.apart, 2 * _KNOWN_OTHER) * _APART_KEPT
        self._misses, self._quiet = 0 if on else self._misses + 1, 0.0

    def pulled(self, pose: Pose) -> Pose:
        """Correct a pose by the target's lead, if that was just seen, beyond a detector's noise."""
        own = self.own
        if not own or own.unseen or own.hits < 2 or own.pose.box.overlap(pose.box) < _APART:
            return pose
        (x, y, width, height, _), distance = own.pose, pose.distance(own.pose)
        pull = self._share * _PULL * (1 - _SLACK / max(distance, _SLACK))
        pose = pose.at(pose.x + pull * (x - pose.x), pose.y + pull * (y - pose.y))
        power = self._share * _SIZE_PULL
        return pose.scaled((width / pose.width) ** power, (height / pose.height) ** power)

    def odds(self, pose: Pose) -> float:
        """Log odds for the target at a pose. They fade, so a detector that stops says nothing."""
        if not self._matches:
            return 0.0
        own, box, odds = self.own, pose.box, 0.0
        overlaps = {tracklet: tracklet.pose.box.overlap(box) for tracklet in self._tracklets}
        if own:
            strength = min(own.hits - 1, 2) / 2 * math.exp(-own.unseen / _FADE)
            levels = (_APART, _SAME, _EXACT), (-_AGAINST, 0, _FOR)
            odds = strength * float(np.interp(overlaps[own], *levels))
        near = [tracklet for tracklet, overlap in overlaps.items() if overlap > _SAME]
        for tracklet in near:
            nearer = not own or overlaps[tracklet] >= overlaps[own]
            if tracklet is not own and nearer and tracklet.apart >= _KNOWN_OTHER:
                odds = min(odds, -_OTHER * math.exp(-tracklet.unseen / _FADE))
        if self._matches > 2 and all(tracklet.misses for tracklet in near):
            odds -= (
                _UNSEEN * min(max(self._misses - 1, 0) / 2, 1) * math.exp(-self._quiet / _FADE / 2)
            )
        return odds

    def candidates(self) -> list[Pose]:
        """Where a search should look."""
        if self.own and not self.own.misses and self.own.unseen < _FADE:
            return [self.own.pose]
        fresh = [
            tracklet
            for tracklet in self._tracklets
            if not tracklet.unseen and tracklet.apart < _KNOWN_OTHER
        ]
        return [tracklet.pose for tracklet in fresh[:3]]

    def _unbiased(self, hint: Pose) -> Pose:
        down, wider, taller = self._bias.tolist()
        return hint.moved(0, down * hint.height).scaled(math.exp(wider), math.exp(taller))

    def _most_alike(self, seen: list[Tracklet], looks: ColourGallery) -> Tracklet | None:
        """A lead that has the target's colours, and clearly more so than any other."""
        distances = {
            tracklet: looks.distance(tracklet.looks) for tracklet in seen if tracklet.hits > 1
        }
        best = min(distances, key=distances.__getitem__, default=None)
        if best is None or not self._matches or best.apart >= _KNOWN_OTHER:
            return None
        least = distances.pop(best)
        clear = all(distance > _RUNNER_UP * least for distance in distances.values())
        return best if clear and least < _ALIKE else None

    def _confirm(self, own: Tracklet, box: Pose, overlaps: dict[Tracklet, float]) -> None:
        """The filter and the detector agree, so whatever is elsewhere is not the target."""
        own.apart, self._matches, seen = 0.0, self._matches + 1, own.seen
        for tracklet, overlap in overlaps.items():
            tracklet.apart += overlap < _APART
        if self._matches <= _BIAS_ROUNDS:
            wider, taller = math.log(box.width / seen.width), math.log(box.height / seen.height)
            self._bias += np.array([(box.y - seen.y) / seen.height, wider, taller]) / self._matches
        if self._matches == 1:
            own.pose = Pose(seen.x, box.y, box.width, box.height)
