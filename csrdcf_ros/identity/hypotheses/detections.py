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
from csrdcf_ros.identity.hypotheses.tracklets import Tracklet, associate
from csrdcf_ros.identity.parameters import TUNING


class DetectorFraming(NamedTuple):
    """From the detector's box of the target to the user's, as a mean over the first rounds."""

    down: float = 0.0  # in heights
    log_width: float = 0.0
    log_height: float = 0.0
    rounds: int = 0

    def apply(self, hint: Pose) -> Pose:
        moved = hint.moved(0, self.down * hint.height)
        return moved.scaled(math.exp(self.log_width), math.exp(self.log_height))

    def updated(self, seen: Pose, box: Pose) -> DetectorFraming:
        """`seen` is a detection of the tracked box, in this framing."""
        if self.rounds >= TUNING.framing_rounds:
            return self
        rounds = self.rounds + 1
        return DetectorFraming(
            down=self.down + (box.y - seen.y) / seen.height / rounds,
            log_width=self.log_width + math.log(box.width / seen.width) / rounds,
            log_height=self.log_height + math.log(box.height / seen.height) / rounds,
            rounds=rounds,
        )


class Detections(NamedTuple):
    """Their evidence fades, so a detector that stops says nothing."""

    tracklets: tuple[Tracklet, ...] = ()
    framing: DetectorFraming = DetectorFraming()
    last_time: float = -math.inf  # of the detector's last run
    share: float = 1.0  # of a correction, that this run stands for
    own_since: float = math.inf  # the time at which the target's tracklet got that role

    def predicted(self, inputs: FrameInput) -> Detections:
        """A detector's objects mostly stand in the scene, so they move with all of it."""
        if inputs.scene.cut:
            return self._replace(tracklets=())
        tracklets = tuple(
            each.predicted(inputs.scene.shift, inputs.seconds, inputs.outage)
            for each in self.tracklets
            if each.unseen < TUNING.max_tracklet_age
        )
        return self._replace(tracklets=tracklets)

    def linked(
        self, inputs: FrameInput, gallery: ColourGallery, box: Pose, is_trusted: bool
    ) -> Detections:
        """Take in one run of the detector. `box` is where the filter found the target."""
        assert inputs.hints
        interval = inputs.time - self.last_time
        runs_on_every_frame = interval < 1.5 * inputs.seconds
        count = TUNING.few_hints if is_trusted and runs_on_every_frame else TUNING.max_hints
        nearest = sorted(inputs.hints.poses, key=box.distance)[:count]
        poses = [self.framing.apply(hint) for hint in nearest]
        measured = [Tracklet.at(pose, gallery.describe(inputs.view, pose)) for pose in poses]
        tracklets = associate(self.tracklets, measured)
        framing = self.framing
        own = _confirmed(tracklets, box) if is_trusted else None
        own_since = self.own_since
        if own:
            if not own.is_target:
                own_since = inputs.time
            tracklets = [_labelled(each, own, box, framing) for each in tracklets]
            framing = framing.updated(min(poses, key=own.pose.distance), box)
        # All the hints that are under way show the same error, so each corrects only its share.
        age = inputs.hints.age
        share = min(interval / age, 1) if age else 1.0
        return Detections(
            tracklets=tuple(tracklets),
            framing=framing,
            last_time=inputs.time,
            share=share,
            own_since=own_since,
        )

    def tells_apart(self, pose: Pose, since: float) -> bool:
        """Whether it has just seen both the target's tracklet of that time, and another beside it.

        One detection alone may be of either object, since the nearer one hides the other.
        """
        seen = [each for each in self.tracklets if not each.unseen]
        own = _own(tuple(seen))
        if not own or self.own_since >= since:
            return False
        others = [pose.distance(each.pose) for each in seen if each.is_other]
        is_on_box = own.pose.box.overlap(pose.box) > TUNING.same_box_iou
        return is_on_box and TUNING.same_place < min(others, default=0) < 2 * TUNING.crossing

    def log_odds(self, pose: Pose) -> float:
        """Give the evidence for a box on the target's tracklet, or against one away from it."""
        own = _own(self.tracklets)
        if not own:
            return 0.0
        iou = own.pose.box.overlap(pose.box)
        level = (iou - TUNING.same_box_iou) / (TUNING.same_box_iou - TUNING.apart_iou)
        if level > 0:
            log_odds = min(2 * level, 1) * TUNING.hint_support
        else:
            log_odds = max(level, -1) * TUNING.hint_objection
        maturity = min(own.hits - 1, 2) / 2
        return log_odds * maturity * math.exp(-own.unseen / TUNING.hint_fade)

    def proposals(self) -> list[Pose]:
        """Give the target's tracklet if it is fresh, or else new detections that may be it."""
        own = _own(self.tracklets)
        if own and not own.misses and own.unseen < TUNING.hint_fade:
            return [own.pose]
        fresh = [each.pose for each in self.tracklets if not (each.unseen or each.is_other)]
        return fresh[: TUNING.few_hints]

    def corrected(self, pose: Pose) -> Pose:
        """Pull a pose toward the target's tracklet, if that was just seen."""
        own = _own(self.tracklets)
        if not own or own.unseen or own.hits < 2:
            return pose
        seen = own.pose
        if seen.box.overlap(pose.box) < TUNING.apart_iou:
            return pose
        noise = TUNING.detector_noise
        pull = self.share * TUNING.hint_pull * (1 - noise / max(pose.distance(seen), noise))
        pose = pose.at(pose.x + pull * (seen.x - pose.x), pose.y + pull * (seen.y - pose.y))
        power = self.share * TUNING.hint_size_pull
        return pose.scaled((seen.width / pose.width) ** power, (seen.height / pose.height) ** power)


def _own(tracklets: tuple[Tracklet, ...]) -> Tracklet | None:
    return next((each for each in tracklets if each.is_target), None)


def _confirmed(tracklets: list[Tracklet], box: Pose) -> Tracklet | None:
    """Give the target's tracklet, if the detector has just seen it on a trusted box.

    Another tracklet takes that role only while the detector does not see the present one.
    """
    seen = [each for each in tracklets if not each.misses]
    best = _own(tuple(seen))
    if not best:
        best = max(seen, key=lambda each: each.pose.box.overlap(box.box), default=None)
    if best and not best.is_other and best.pose.box.overlap(box.box) > TUNING.same_box_iou:
        return best
    return None


def _labelled(tracklet: Tracklet, own: Tracklet, box: Pose, framing: DetectorFraming) -> Tracklet:
    """Give a tracklet after a run in which `own` was on the box."""
    if tracklet is own:
        kalman = own.kalman
        if not framing.rounds:  # from now on, detections come in the user's framing
            kalman = kalman._replace(pose=Pose(own.pose.x, box.y, box.width, box.height))
        return own._replace(kalman=kalman, is_target=True, times_apart=0)
    times_apart = tracklet.times_apart
    if not tracklet.misses and tracklet.pose.box.overlap(box.box) < TUNING.apart_iou:
        times_apart += 1
    return tracklet._replace(is_target=False, times_apart=times_apart)
