"""The slow loop of one target. One question is out at a time.

An answer is about a past frame. If the box has followed the same object since, the answer's
correction is carried to the present. If not, the tracker goes back, and replays a few frames.
"""

from __future__ import annotations

import math
import secrets
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.core.text import warn
from csrdcf_ros.core.verification import (
    FULL_SIDE,
    NO_BOX,
    SMALL_SIDE,
    TIMEOUT,
    UNKNOWN_TARGET,
    Answer,
    Kind,
    Link,
    Question,
    answer_of,
)
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.fusion.evidence import Mask, Usual
from csrdcf_ros.fusion.framing import Extent, Framing
from csrdcf_ros.fusion.history import with_frame
from csrdcf_ros.fusion.occluder import Occluder, occluder_under
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.fusion.questions import crop_to_follow, crop_to_search, needs_full_size
from csrdcf_ros.fusion.verdict import Finding, Verdict, judge
from csrdcf_ros.identity.cues.cue import Cues, read_cues
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.measurement import Measurement
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.target_tracker import Snapshot, TargetTracker
from csrdcf_ros.scene.analyser import SceneChange

_SLACK = 1e-3  # seconds, for times that are sums of floats


@dataclass
class _Asked:
    """The question that is out, and what has happened since."""

    kind: Kind
    number: int
    crop: Crop
    inputs: FrameInput
    state: State  # after that frame
    answer: Future[Answer]
    frames: tuple[FrameInput, ...] = ()  # since, thinned out
    is_broken: bool = False  # the box has been LOST or has jumped, then or since

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"answer": answer_of(self.answer)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state | {"answer": Future()}
        self.answer.set_result(state["answer"])


class SlowLoop:
    """Call `take_answer` before a frame is tracked, and `ask` after it.

    Args:
        pose: the target's in the `first` frame.

    Attributes:
        outline: the last mask, and the pose that the target had then.
        is_usable: false if the first mask showed something else than the user's box.
        is_introduced: the verifier has been shown the first frame.
    """

    def __init__(self, link: Link, tracker: TargetTracker, first: FrameInput, pose: Pose) -> None:
        self.outline: tuple[Outline, Pose] | None = None
        self.is_usable = True
        self.is_introduced = False
        self._link = link
        self._tracker = tracker
        self._id = secrets.randbits(63)
        self._verified = tracker.snapshot()  # after the last answer that found the target
        self._first_pose = pose
        self._last_pose = self._verified.state.pose  # that the verifier gave
        self._first_crop = Crop.around(pose, first.image_size)
        self._first_question = Question(
            target=self._id,
            kind=Kind.FIRST,
            planes=self._first_crop.planes(first.view),
            box=self._first_crop.box_of(pose),
        )
        extent = Extent(pose.width, pose.height, pose.box.area)
        self._usual = Usual(Framing(), extent, extent)
        self._occluder: Occluder | None = None  # that the last answer took for the target
        self._asked: _Asked | None = None
        self._asked_at = -math.inf
        self._full_until = -math.inf  # the time until which crops are of the full size
        self._full_at = 0.0  # the time of the last such crop
        self._number = 0  # of the last question
        self._remembered = 0  # the number of the last question whose mask the model may remember
        self._has_warned = False

    def take_answer(self, time: float, config: TrackerConfig) -> None:
        """Take it in, if it is due at a frame's time."""
        asked = self._asked
        if asked is None:
            return
        age = time - asked.inputs.time
        if config.verifier_wait and age < _delay(asked.crop, config) - _SLACK:
            return
        if config.verifier_wait or asked.answer.done():
            self._asked = None
            self._warn_of(asked.answer.exception())
            self._take(asked, answer_of(asked.answer), time, config)
        elif age > TIMEOUT:
            self.drop_question()

    def ask(self, inputs: FrameInput, state: State, config: TrackerConfig) -> None:
        """Keep a frame for a replay, or ask about it if a question is due."""
        if inputs.scene.remap or inputs.scene.colours or inputs.has_new_overlay:
            self._follow_change(inputs.scene)
        if needs_full_size(state):
            self._full_until = state.time + FUSION.full_size_seconds
        is_broken = state.status.is_lost or state.chosen.prior.is_jump
        if self._asked:
            self._asked.frames = with_frame(self._asked.frames, inputs)
            self._asked.is_broken |= is_broken
            return
        if not (self.is_usable and self._is_due(state, config)):
            return
        self._asked_at = inputs.time
        crop = self._first_crop
        question = self._first_question
        if self.is_introduced:
            crop, question = self._next_question(inputs, state)
        self._asked = _Asked(
            kind=question.kind,
            number=question.number,
            crop=crop,
            inputs=inputs,
            state=state,
            answer=self._link.ask(question),
            is_broken=state.status.is_lost,
        )

    def drop_question(self) -> None:
        """Its answer will count for nothing."""
        self._asked = None

    def _follow_change(self, scene: SceneChange) -> None:
        """All that is kept here is of the picture before the camera's change."""
        self.drop_question()
        self.outline = None
        self._verified = self._tracker.snapshot()
        if scene.remap:
            self._last_pose = scene.remap.apply(self._last_pose)
            self._usual = self._usual.remapped(scene.remap)
            if self._occluder:
                self._occluder = self._occluder.remapped(scene.remap)
        if scene.colours:  # the model must learn the target in the new colours
            planes = scene.colours.apply(self._first_question.planes[::-1])[::-1]
            self._first_question = self._first_question._replace(planes=planes.astype(np.uint8))
            self.is_introduced = False

    def _is_due(self, state: State, config: TrackerConfig) -> bool:
        waited = state.time - self._asked_at + _SLACK
        if config.verifier_wait:
            return waited >= config.verifier_period
        if waited < 1 / config.verifier_max_rate:
            return False
        is_urgent = state.time < self._full_until
        return self._link.is_free_for(self._id, waited * (FUSION.urgent_need if is_urgent else 1))

    def _next_question(self, inputs: FrameInput, state: State) -> tuple[Crop, Question]:
        box = NO_BOX
        if not state.status.is_lost:
            side = self._side(state.time)
            crop = crop_to_follow(state, self._last_pose, side)
            box = crop.box_of(self._usual.framing.undo(state.pose))
        else:
            crop = crop_to_search(state, self._last_pose)
        if crop.side == FULL_SIDE:
            self._full_at = state.time
        self._number += 1
        question = Question(
            target=self._id,
            kind=Kind.FOLLOW,
            planes=crop.planes(inputs.view),
            box=box,
            number=self._number,
            remember=self._remembered,
        )
        return crop, question

    def _side(self, time: float) -> int:
        """The model remembers only full crops, so a lone target gets one now and then too.

        They come more often at first, so that the memory soon holds more than one view.
        """
        interval = min(FUSION.first_memory_interval + self._full_at, FUSION.memory_interval)
        is_stale = time - self._full_at > interval
        return FULL_SIDE if is_stale or time < self._full_until else SMALL_SIDE

    def _warn_of(self, error: BaseException | None) -> None:
        if error and not self._has_warned:
            self._has_warned = True
            warn(f"the verifier has failed, so the box is not verified: {error}")

    def _take(self, asked: _Asked, answer: Answer, now: float, config: TrackerConfig) -> None:
        if answer.fault:
            if answer.fault == UNKNOWN_TARGET:
                self.is_introduced = False
            return
        mask = Mask.of(answer, asked.crop)
        cues = read_cues(asked.inputs, asked.state.cue_memories)
        time = asked.state.time
        if asked.kind == Kind.FIRST:
            self._take_first(mask)
            if time or not self.is_usable:  # asked late, or again: the tracker has moved on
                return
            verdict = Verdict(Finding.CONFIRMED, FUSION.support, self._first_pose, is_sure=True)
        else:
            self._follow_occluder(asked, mask, cues)
            verdict = self._judge(asked, answer, mask, now - time)
            if asked.crop.side == SMALL_SIDE and not _is_clear(verdict, answer):
                self._full_until = now + FUSION.full_size_seconds
                return
            if mask and verdict.pose:
                self._usual = self._usual.updated(mask, time, verdict.is_sure)
            elif verdict.finding is Finding.OCCLUDED:
                self._usual = self._usual._replace(is_occluded=True)
            elif answer.presence < FUSION.clearly_absent:
                self._usual = self._usual._replace(was_absent=True)
        if verdict.is_sure:
            self._remembered = asked.number
        self._correct(asked, verdict, mask, cues, config)

    def _take_first(self, mask: Mask | None) -> None:
        self.is_introduced = True
        if self._number:  # it is shown the frame again, and the framing is known
            return
        if mask and mask.pose.box.overlap(self._first_pose.box) > FUSION.min_framing_iou:
            framing = Framing.between(mask.pose, self._first_pose)
            self._usual = Usual(framing, mask.extent, mask.extent)
        else:
            self.is_usable = False

    def _follow_occluder(self, asked: _Asked, mask: Mask | None, cues: Cues | None) -> None:
        """Only a look-alike is followed. The model soon tells any other from the target."""
        last = self._occluder if asked.state.doubt.look_alike else None
        self._occluder = occluder_under(mask, asked.inputs, cues, last) if mask else None

    def _judge(self, asked: _Asked, answer: Answer, mask: Mask | None, age: float) -> Verdict:
        state = asked.state
        view = asked.inputs.view
        seen = None
        if mask and not self._occluder:
            seen = self._usual.sighting(mask, state)
        # The model goes more by shape than by colour.
        if seen and state.sought and state.sought.rules_out(view, seen.pose):
            seen = None
        verdict = judge(answer, seen, self._usual, state, age)
        if verdict.pose and state.doubt.lacks_colours:
            has_colours = state.colours.share_at(view, verdict.pose) > TUNING.kept_colours
            return verdict._replace(is_sure=verdict.is_sure and has_colours)
        return verdict

    def _correct(
        self,
        asked: _Asked,
        verdict: Verdict,
        mask: Mask | None,
        cues: Cues | None,
        config: TrackerConfig,
    ) -> None:
        is_elsewhere = verdict.finding is Finding.ELSEWHERE
        is_fresh = is_elsewhere or asked.kind == Kind.FIRST
        pose = verdict.pose
        if pose and not is_elsewhere:
            pose = asked.state.pose.toward(pose, verdict.gain)
        measurement = Measurement(
            inputs=asked.inputs,
            tracked=asked.state.pose,
            log_odds=verdict.log_odds,
            pose=pose,
            is_elsewhere=is_elsewhere,
            is_sure=verdict.is_sure,
            outdates_cues=bool(verdict.is_sure and mask and cues and cues.is_outdated(mask.pose)),
            outline=mask.outline if mask else None,
            rate=FUSION.fresh_rate if is_fresh else FUSION.confirm_rate * verdict.gain,
        )
        goes_back = verdict.pose is not None and (is_elsewhere or asked.is_broken)
        if goes_back:  # all that was learnt since the last verified frame may be another thing
            self._tracker.restore(Snapshot(asked.state, self._verified.model))
        self._tracker.correct(measurement)
        if mask and pose:
            self._last_pose = pose
            self._verified = self._tracker.snapshot()
            self.outline = mask.outline, pose
        if goes_back:
            for inputs in asked.frames:
                self._tracker.step(inputs, config)


def _is_clear(verdict: Verdict, answer: Answer) -> bool:
    """A small crop can only confirm. Anything else is looked at again at the full size."""
    return verdict.finding is Finding.CONFIRMED and answer.ious[0] > FUSION.min_small_iou


def _delay(crop: Crop, config: TrackerConfig) -> float:
    """Give the seconds after which an answer is used, when the tracker waits for it."""
    if crop.side == SMALL_SIDE:
        return config.verifier_delay
    return max(config.verifier_delay, config.verifier_full_delay)
