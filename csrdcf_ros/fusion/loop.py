"""The slow loop of one target.

An answer is about a past frame. The tracker goes back to that frame, takes the answer in, and
replays the frames since.
"""

from __future__ import annotations

import math
import secrets
from collections import deque
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.core.text import warn
from csrdcf_ros.core.verification import (
    NO_BOX,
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
from csrdcf_ros.fusion.history import History, capacity
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.fusion.questions import concern, where_to_look
from csrdcf_ros.fusion.verdict import Finding, Verdict, judge
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.measurement import Measurement
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.target_tracker import Snapshot, TargetTracker

_SLACK = 1e-3  # seconds, for times that are sums of floats
_MAX_OPEN = 2  # questions, beyond which none is asked out of turn


@dataclass
class _Asked:
    """A question that is out, with the tracker as it was after that frame."""

    kind: Kind
    number: int
    crop: Crop
    inputs: FrameInput
    snapshot: Snapshot
    answer: Future[Answer]

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"answer": answer_of(self.answer)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state | {"answer": Future()}
        self.answer.set_result(state["answer"])


class SlowLoop:
    """Call `take_answers` before a frame is tracked, and `ask` after it.

    Attributes:
        outline: the last mask, and the pose that the target had then.
        is_usable: false if the first mask showed something else than the user's box.
    """

    def __init__(self, link: Link, tracker: TargetTracker, first: FrameInput) -> None:
        self.outline: tuple[Outline, Pose] | None = None
        self.is_usable = True
        self._link = link
        self._tracker = tracker
        self._id = secrets.randbits(63)
        self._verified = tracker.snapshot()  # after the last frame on which the target was found
        pose = self._verified.state.pose
        self._first_pose = pose
        self._last_pose = pose  # that the verifier gave
        self._first_crop = Crop.around(pose, FUSION.crop_sizes, first.image_size)
        self._first_question = Question(
            target=self._id,
            kind=Kind.FIRST,
            planes=self._first_crop.planes(first.view),
            box=self._first_crop.box_of(pose),
        )
        extent = Extent(pose.width, pose.height, pose.box.area)
        self._usual = Usual(Framing(), extent, extent)
        self._asked: deque[_Asked] = deque()
        self._history = History()  # since the oldest of those
        self._is_introduced = False  # the verifier has been shown the first frame
        self._asked_at = -math.inf
        self._concern = ""  # at the last question
        self._turn = 0  # see `where_to_look`
        self._lead: Pose | None = None  # the same
        self._number = 0  # of the last question
        self._accepted = 0  # the number of the last question whose mask the model may remember
        self._has_warned = False

    def take_answers(self, time: float, config: TrackerConfig) -> None:
        """Take in those that are due at a frame's time."""
        while self._asked:
            asked = self._asked[0]
            age = time - asked.inputs.time
            if config.verifier_wait and age < config.verifier_delay - _SLACK:
                break
            if config.verifier_wait or asked.answer.done():
                self._asked.popleft()
                self._warn_of(asked.answer.exception())
                self._take(asked, answer_of(asked.answer), config)
            elif age > TIMEOUT:
                self._asked.popleft()
                if asked.kind == Kind.FIRST:
                    self._is_introduced = False
            else:
                break
        self._history.forget_until(self._asked[0].inputs.time if self._asked else math.inf)

    def ask(self, inputs: FrameInput, state: State, config: TrackerConfig) -> None:
        """Keep a frame for the replay, and ask about it if a question is due."""
        if self._asked:
            self._history.add(inputs, [each.inputs.time for each in self._asked])
        has_room = len(self._asked) < capacity(inputs) // 2
        if not (self.is_usable and has_room and self._is_due(state, config)):
            return
        self._asked_at = inputs.time
        self._concern = concern(state)
        crop = self._first_crop
        question = self._first_question
        if self._is_introduced:
            crop, question = self._next_question(inputs, state)
        self._is_introduced = True
        asked = _Asked(
            kind=question.kind,
            number=question.number,
            crop=crop,
            inputs=inputs,
            snapshot=self._tracker.snapshot(),
            answer=self._link.ask(question),
        )
        self._asked.append(asked)

    def _is_due(self, state: State, config: TrackerConfig) -> bool:
        waited = state.time - self._asked_at + _SLACK
        reason = concern(state)
        if not config.verifier_wait:
            if self._asked or waited < 1 / config.verifier_max_rate:
                return False
            need = waited * (FUSION.urgent_need if reason else 1)
            return self._link.is_free_for(self._id, need)
        is_urgent = reason not in ("", self._concern) and len(self._asked) < _MAX_OPEN
        return waited >= config.verifier_period * (FUSION.urgent_share if is_urgent else 1)

    def _next_question(self, inputs: FrameInput, state: State) -> tuple[Crop, Question]:
        is_lost = state.status.is_lost
        if not is_lost:
            self._turn = 0
        kind, crop = where_to_look(state, self._last_pose, self._lead, self._turn)
        if is_lost and not self._lead:
            self._turn += 1
        self._lead = None
        self._number += 1
        question = Question(
            target=self._id,
            kind=kind,
            planes=crop.planes(inputs.view),
            box=NO_BOX if is_lost else crop.box_of(self._usual.framing.undo(state.pose)),
            number=self._number,
            remember=self._accepted,
        )
        return crop, question

    def _warn_of(self, error: BaseException | None) -> None:
        if error and not self._has_warned:
            self._has_warned = True
            warn(f"the verifier has failed, so the box is not verified: {error}")

    def _take(self, asked: _Asked, answer: Answer, config: TrackerConfig) -> None:
        if answer.fault:
            if answer.fault == UNKNOWN_TARGET or asked.kind == Kind.FIRST:
                self._is_introduced = False
            return
        mask = Mask.of(answer, asked.crop)
        state = asked.snapshot.state
        if asked.kind == Kind.FIRST:
            self._take_first(mask)
            if state.time or not self.is_usable:  # asked late, or again: the tracker has moved on
                return
            verdict = Verdict(Finding.CONFIRMED, FUSION.support, self._first_pose)
        elif asked.kind == Kind.SEARCH and not state.status.is_lost:
            return  # an earlier answer has found the target meanwhile
        else:
            verdict = self._judge(answer, asked.kind, mask, state)
        self._lead = verdict.lead
        if verdict.is_remembered:
            self._accepted = asked.number
        self._correct(asked, verdict, mask)
        self._replay(state.time, config)

    def _take_first(self, mask: Mask | None) -> None:
        if mask and mask.pose.box.overlap(self._first_pose.box) > FUSION.min_framing_iou:
            framing = Framing.between(mask.pose, self._first_pose)
            self._usual = Usual(framing, mask.extent, mask.extent)
        else:
            self.is_usable = False
            self._asked.clear()

    def _judge(self, answer: Answer, kind: Kind, mask: Mask | None, state: State) -> Verdict:
        """Give the verdict, and note what the answer says of the target's usual mask."""
        seen = self._usual.sighting(mask, state) if mask else None
        verdict = judge(answer, kind, seen, self._usual, state)
        if mask and verdict.pose:
            self._usual = self._usual.updated(mask)
        elif verdict.finding is Finding.OCCLUDED:
            self._usual = self._usual._replace(is_occluded=True)
        elif answer.presence < FUSION.clearly_absent:
            self._usual = self._usual._replace(was_absent=True)
        return verdict

    def _correct(self, asked: _Asked, verdict: Verdict, mask: Mask | None) -> None:
        """Put the tracker back to the answer's frame, with the verdict taken in."""
        snapshot = asked.snapshot
        is_elsewhere = verdict.finding is Finding.ELSEWHERE
        if is_elsewhere:  # all that was learnt since the last verified frame may be another thing
            snapshot = snapshot._replace(model=self._verified.model)
        is_fresh = is_elsewhere or asked.kind == Kind.FIRST
        measurement = Measurement(
            log_odds=verdict.log_odds,
            pose=verdict.pose,
            is_elsewhere=is_elsewhere,
            outline=mask.outline if mask else None,
            rate=FUSION.fresh_rate if is_fresh else FUSION.confirm_rate,
        )
        self._tracker.restore(snapshot)
        self._tracker.correct(measurement, asked.inputs)
        if mask and verdict.pose:
            self._last_pose = verdict.pose
            self._verified = self._tracker.snapshot()
            self.outline = mask.outline, verdict.pose

    def _replay(self, since: float, config: TrackerConfig) -> None:
        for inputs in self._history.after(since):
            self._tracker.step(inputs, config)
            for later in self._asked:
                if later.inputs.time == inputs.time:
                    later.snapshot = self._tracker.snapshot()
