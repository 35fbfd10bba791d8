"""The slow loop of one target.

An answer is about a past frame. The tracker goes back to that frame, takes the answer in, and
replays the frames since.
"""

from __future__ import annotations

import math
import secrets
from collections import deque
from collections.abc import Callable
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
from csrdcf_ros.fusion import correction
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.fusion.evidence import Mask, Usual
from csrdcf_ros.fusion.framing import Extent, Framing
from csrdcf_ros.fusion.history import History, capacity
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.fusion.questions import concern, where_to_look
from csrdcf_ros.fusion.verdict import Finding, Verdict, judge
from csrdcf_ros.identity.appearance.checkpoints import Snapshot
from csrdcf_ros.identity.frame_input import FrameInput
from csrdcf_ros.identity.state import State
from csrdcf_ros.identity.supervisor import Supervisor

_SLACK = 1e-3  # seconds, for times that are sums of floats

Step = Callable[[FrameInput], object]


@dataclass
class _Asked:
    """A question that is out, with the tracker as it was after that frame."""

    kind: Kind
    number: int
    crop: Crop
    inputs: FrameInput
    state: State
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

    def __init__(self, link: Link, supervisor: Supervisor, first: FrameInput) -> None:
        self._link, self._supervisor, self._target = link, supervisor, secrets.randbits(63)
        self._last = self._first_pose = pose = supervisor.state.target.pose
        self._first_crop = crop = Crop.around(pose, FUSION.crop_sizes, first.image_size)
        self._first = Question(self._target, Kind.FIRST, crop.planes(first.view), crop.box_of(pose))
        self._verified = supervisor.appearance.snapshot(0.0)
        self._asked: deque[_Asked] = deque()
        self._history = History()  # since the oldest of those
        self._is_introduced = False
        self._asked_at, self._concern, self._turn = -math.inf, "", 0
        self._number = self._accepted = 0
        self._lead: Pose | None = None
        extent = Extent(pose.width, pose.height, pose.box.area)
        self._usual = Usual(Framing(), extent, extent)
        self.outline: tuple[Outline, Pose] | None = None
        self.is_usable = True
        self._has_warned = False

    def take_answers(self, time: float, config: TrackerConfig, step: Step) -> None:
        while self._asked:
            asked = self._asked[0]
            age = time - asked.inputs.time
            if config.verifier_wait and age < config.verifier_delay - _SLACK:
                break
            if config.verifier_wait or asked.answer.done():
                self._asked.popleft()
                self._warn_of(asked.answer.exception())
                self._take(asked, answer_of(asked.answer), step)
            elif age > TIMEOUT:
                self._asked.popleft()
                self._is_introduced &= asked.kind != Kind.FIRST
            else:
                break
        self._history.forget_until(self._asked[0].inputs.time if self._asked else math.inf)

    def ask(self, inputs: FrameInput, config: TrackerConfig) -> None:
        if self._asked:
            self._history.add(inputs, [each.inputs.time for each in self._asked])
        has_room = len(self._asked) < capacity(inputs) // 2
        if not (self.is_usable and has_room and self._is_due(inputs.time, config)):
            return
        state, self._asked_at = self._supervisor.state, inputs.time
        crop, question = self._first_crop, self._first
        if self._is_introduced:
            self._turn = self._turn if state.status.is_lost else 0
            kind, crop = where_to_look(state, self._last, self._lead, self._turn)
            self._turn += state.status.is_lost and not self._lead
            self._lead, self._number = None, self._number + 1
            box = crop.box_of(self._usual.framing.undo(state.target.pose))
            box = NO_BOX if state.status.is_lost else box
            question = Question(
                self._target, kind, crop.planes(inputs.view), box, self._number, self._accepted
            )
        self._is_introduced, snapshot = True, self._supervisor.appearance.snapshot(inputs.time)
        answer = self._link.ask(question)
        self._asked.append(
            _Asked(question.kind, question.number, crop, inputs, state, snapshot, answer)
        )

    def _warn_of(self, error: BaseException | None) -> None:
        if error and not self._has_warned:
            self._has_warned = True
            warn(f"the verifier has failed, so the box is not verified: {error}")

    def _is_due(self, time: float, config: TrackerConfig) -> bool:
        waited, reason = time - self._asked_at + _SLACK, concern(self._supervisor.state)
        if not config.verifier_wait:
            if self._asked or waited < 1 / config.verifier_max_rate:
                return False
            need = waited * (FUSION.urgent_need if reason else 1)
            return self._link.is_free_for(self._target, need)
        is_urgent = reason not in ("", self._concern) and len(self._asked) < 2
        is_due = waited >= config.verifier_period * (FUSION.urgent_share if is_urgent else 1)
        self._concern = reason if is_due else self._concern
        return is_due

    def _take(self, asked: _Asked, answer: Answer, step: Step) -> None:
        if answer.fault:
            self._is_introduced &= answer.fault != UNKNOWN_TARGET and asked.kind != Kind.FIRST
            return
        mask, state, time = Mask.of(answer, asked.crop), asked.state, asked.inputs.time
        if asked.kind == Kind.FIRST:
            self._take_first(mask)
            if time or not self.is_usable:  # asked late, or again: the tracker has moved on
                return
            verdict = Verdict(Finding.CONFIRMED, FUSION.support, self._first_pose)
        elif asked.kind == Kind.SEARCH and not state.status.is_lost:
            return  # an earlier answer has found the target meanwhile
        else:
            seen = self._usual.sighting(mask, state) if mask else None
            verdict = judge(answer, asked.kind, seen, self._usual, state)
            if mask and verdict.pose:
                self._usual = self._usual.updated(mask)
            elif verdict.finding is Finding.OCCLUDED:
                self._usual = self._usual._replace(is_occluded=True)
            elif answer.presence < FUSION.clearly_absent:
                self._usual = self._usual._replace(was_absent=True)
        self._lead = verdict.lead
        self._accepted = asked.number if verdict.is_remembered else self._accepted
        self._apply(verdict, mask, asked)
        self._replay(time, step)

    def _take_first(self, mask: Mask | None) -> None:
        if mask and mask.pose.box.overlap(self._first_pose.box) > FUSION.min_framing_iou:
            self._usual = Usual(
                Framing.between(mask.pose, self._first_pose), mask.extent, mask.extent
            )
        else:
            self.is_usable = False
            self._asked.clear()

    def _apply(self, verdict: Verdict, mask: Mask | None, asked: _Asked) -> None:
        """Put the tracker back to the answer's frame, with the verdict taken in."""
        supervisor, state, time = self._supervisor, asked.state, asked.inputs.time
        # After a drift, all that was learnt since the last verified frame may be of another thing.
        is_elsewhere = verdict.finding is Finding.ELSEWHERE
        snapshot = self._verified if is_elsewhere else asked.snapshot
        supervisor.restore(correction.corrected(state, verdict, time), snapshot)
        if mask and verdict.pose:
            is_fresh = is_elsewhere or asked.kind == Kind.FIRST
            rate = FUSION.fresh_rate if is_fresh else FUSION.confirm_rate
            correction.learn(supervisor, asked.inputs, mask.outline, rate)
            supervisor.appearance.checkpoint(time)
            self._last, self._verified = verdict.pose, supervisor.appearance.snapshot(time)
            self.outline = mask.outline, verdict.pose

    def _replay(self, since: float, step: Step) -> None:
        for inputs in self._history.after(since):
            step(inputs)
            for later in self._asked:
                if later.inputs.time == inputs.time:
                    later.state = self._supervisor.state
                    later.snapshot = self._supervisor.appearance.snapshot(inputs.time)
