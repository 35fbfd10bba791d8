"""Whether the box is known to hold the target that the user chose.

Once the filter has learnt a stranger, it is sure of him, so the confidence cannot show a switch
that is past. What can be known is that there was a chance of one. Such a doubt makes the state
UNCERTAIN until evidence settles it. It changes neither the box nor the filter.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.result import Cause
from csrdcf_ros.identity.appearance.own_colours import OwnColours
from csrdcf_ros.identity.confidence.candidate import Candidate
from csrdcf_ros.identity.confidence.scorer import log_odds_of
from csrdcf_ros.identity.cues.cue import Cues
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.hypotheses.distractors import Distractor
from csrdcf_ros.identity.hypotheses.kalman import Kalman
from csrdcf_ros.identity.hypotheses.table import Hypotheses
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.scene.camera_motion import Similarity
from csrdcf_ros.scene.remap import Remap


class Signs(NamedTuple):
    """What one frame shows."""

    inputs: FrameInput
    cues: Cues | None
    hypotheses: Hypotheses
    chosen: Candidate
    pose: Pose  # the target's; while it is LOST, where it was last known
    is_tracking: bool  # by the confidence alone
    colours: OwnColours
    is_occluded: bool  # by depth or another cue
    is_ambiguous: bool  # something else could take the box now


class Doubt(NamedTuple):
    """There are four kinds, each with evidence of its own that settles it."""

    first_place: Pose | None  # moved with the background; None once the box has left it
    may_have_left: bool = False  # the box stayed there, while what it holds changed at once
    has_changed: bool = False  # its appearance, during an occlusion or a crossing
    lacks_colours: bool = False  # the target's own, after an occlusion; their return settles it
    look_alike: Kalman | None = None  # the path of a distractor that has overlapped the box
    since: float = -math.inf  # the time at which the newest kind began
    sure_at: float = -math.inf  # the last time at which the box is known to have held the target
    ambiguous_at: float = -math.inf  # the last time at which something else could take the box
    plain_frames: int = 0  # in a row, in which the box plainly held the target

    @property
    def cause(self) -> Cause | None:
        if self.look_alike:
            return Cause.LOOK_ALIKE
        if self.has_changed or self.lacks_colours:
            return Cause.CHANGED
        return Cause.LEFT_BEHIND if self.may_have_left else None

    def is_open(self, time: float) -> bool:
        """Whether there is anything to watch, even in a frame that is plain."""
        return bool(self.first_place or self._is_watched(time) or self.cause)

    def predicted(self, inputs: FrameInput, camera: Similarity) -> Doubt:
        """Bring it into a new frame. `camera` is the sudden part of the ego-motion."""
        doubt = self
        if self.first_place:
            doubt = doubt._replace(first_place=inputs.scene.shift.warp_pose(self.first_place))
        if self.look_alike:
            doubt = doubt._replace(look_alike=self.look_alike.predicted(camera, inputs.seconds))
        return doubt

    def remapped(self, remap: Remap) -> Doubt:
        """Bring it into a picture of another zoom, orientation or resolution."""
        path = self.look_alike
        return self._replace(
            first_place=remap.apply(self.first_place) if self.first_place else None,
            look_alike=path.put_at(remap.apply(path.pose)) if path else None,
        )

    def updated(self, signs: Signs) -> Doubt:
        """Give the doubt after a frame."""
        time = signs.inputs.time
        doubt = self
        if not (doubt.has_changed or doubt.look_alike):
            doubt = doubt._replace(sure_at=time - TUNING.switch_seconds)
        if doubt.first_place:
            doubt = doubt._about_first_place(signs, doubt.first_place)
        if signs.is_ambiguous:
            doubt = doubt._replace(ambiguous_at=time)
        if doubt.has_changed or doubt._is_watched(time):
            doubt = doubt._about_change(signs)
        if doubt.lacks_colours or (signs.is_tracking and signs.colours.is_watched(time)):
            doubt = doubt._about_colours(signs)
        if _is_on_alike_occluder(signs):
            path = Kalman.at(signs.chosen.pose, TUNING.filter_noise)
            doubt = doubt._replace(look_alike=path, since=time)
        elif doubt.look_alike or signs.hypotheses.distractors:
            doubt = doubt._about_look_alike(signs)
        if doubt.has_changed or doubt.look_alike:
            return doubt._with_sensors(signs)
        return doubt

    def _is_watched(self, time: float) -> bool:
        """A switch to another object is slow to show."""
        return time - self.ambiguous_at < TUNING.ambiguous_seconds

    def _about_first_place(self, signs: Signs, first_place: Pose) -> Doubt:
        """A first box with sharp background in it stays there while the target walks off."""
        growth = abs(math.log(signs.pose.size / first_place.size))
        travel = max(first_place.distance(signs.pose), 2 * growth)  # it may come straight at us
        if signs.is_tracking and travel > TUNING.first_travel:
            return self._replace(first_place=None, may_have_left=False)
        distance = 1 - signs.chosen.looks.templates.first_similarity
        if self.may_have_left:
            return self._replace(may_have_left=distance > TUNING.min_template_distance)
        inputs = signs.inputs
        if inputs.time - inputs.seconds > TUNING.first_seconds:
            return self._replace(first_place=None)
        if distance > TUNING.max_first_distance:
            return self._replace(may_have_left=True, since=inputs.time)
        return self

    def _about_change(self, signs: Signs) -> Doubt:
        """It is settled by the target's looks from before, which are kept while it lasts."""
        change = signs.chosen.looks.templates.change
        if not self.has_changed:
            # A verifier that has just confirmed the box judges its looks better than a template.
            allowance = TUNING.verified_change * signs.chosen.clues.verified
            if change <= TUNING.max_change + allowance:
                return self
            return self._replace(has_changed=True, since=signs.inputs.time, plain_frames=0)
        looks = signs.chosen.clues._replace(nearness=0.0, stayed=0.0, hints=0.0, verified=0.0)
        is_plain = change < TUNING.settled_change or log_odds_of(looks) > TUNING.plain_log_odds
        frames = self.plain_frames + 1 if is_plain else 0
        if frames < TUNING.plain_frames:
            return self._replace(plain_frames=frames)
        return self._replace(has_changed=False, ambiguous_at=-math.inf)

    def _about_colours(self, signs: Signs) -> Doubt:
        """An occluder that walks away from the camera comes to the target's depth and size."""
        share = signs.colours.share_at(signs.inputs.view, signs.pose)
        lacks_colours = share < TUNING.kept_colours
        if lacks_colours and not self.lacks_colours:
            return self._replace(lacks_colours=True, since=signs.inputs.time)
        return self._replace(lacks_colours=lacks_colours)

    def _about_look_alike(self, signs: Signs) -> Doubt:
        """Looks cannot settle it. The other one must be seen again, where its own path leads."""
        alike = [each for each in signs.hypotheses.distractors if each.is_alike]
        if self.look_alike:
            expected = self.look_alike.pose
            if signs.is_tracking and any(_is_back(each, expected, signs.pose) for each in alike):
                return self._replace(look_alike=None)
            return self
        for each in alike:
            reach = TUNING.crossing if each.misses else TUNING.same_place
            if signs.pose.distance(each.pose) < reach:
                return self._replace(look_alike=each.kalman, since=signs.inputs.time)
        return self

    def _with_sensors(self, signs: Signs) -> Doubt:
        """Depth, or a detector that has seen both objects come out, carries the identity."""
        cues = signs.cues
        by_depth = cues is not None and cues.carries_identity(signs.pose, self.sure_at)
        by_detector = signs.hypotheses.detections.tells_apart(signs.pose, self.since)
        if signs.is_tracking and (by_depth or by_detector):
            return self._replace(has_changed=False, look_alike=None, ambiguous_at=-math.inf)
        return self


SETTLED = Doubt(first_place=None)


def _is_on_alike_occluder(signs: Signs) -> bool:
    """Whether the box is on something that has the target's looks, and that a cue rules out."""
    chosen = signs.chosen
    if not (signs.cues and signs.is_occluded and chosen.is_alike):
        return False
    return signs.cues.log_odds(chosen.pose) < -TUNING.clear_objection


def _is_back(distractor: Distractor, expected: Pose, target: Pose) -> bool:
    is_apart = not distractor.misses and target.distance(distractor.pose) > TUNING.parted
    return is_apart and expected.distance(distractor.pose) < expected.distance(target)
