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
from csrdcf_ros.core.verification import (
    NO_BOX,
    TIMEOUT,
    UNKNOWN_TARGET,
    Answer,
    Kind,
    Link,
    Question,
    outline_of,
)
from csrdcf_ros.fusion import correction
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.fusion.history import History
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.fusion.questions import concern, where_to_look
from csrdcf_ros.fusion.verdict import Finding, Framing, Verdict, judge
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
    crop: Crop
    inputs: FrameInput
    state: State
    snapshot: Snapshot
    answer: Future[Answer]

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"answer": self.answer.result()}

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
        self._framing, self._is_introduced = Framing(), False
        self._asked_at, self._concern, self._misses = -math.inf, "", 0
        self.outline: tuple[Outline, Pose] | None = None
        self.is_usable = True

    def take_answers(self, time: float, config: TrackerConfig, step: Step) -> None:
        while self._asked:
            asked = self._asked[0]
            age = time - asked.inputs.time
            if config.verifier_wait and age < config.verifier_delay - _SLACK:
                break
            if config.verifier_wait or asked.answer.done():
                self._asked.popleft()
                self._take(asked, asked.answer.result(), step)
            elif age > TIMEOUT:
                self._asked.popleft()
                self._is_introduced &= asked.kind != Kind.FIRST
            else:
                break
        self._history.forget_until(self._asked[0].inputs.time if self._asked else math.inf)

    def ask(self, inputs: FrameInput, config: TrackerConfig) -> None:
        if self._asked:
            self._history.add(inputs, [each.inputs.time for each in self._asked])
        if not (self.is_usable and self._is_due(inputs.time, config)):
            return
        state, self._asked_at = self._supervisor.state, inputs.time
        crop, question = self._first_crop, self._first
        if self._is_introduced:
            kind, crop = where_to_look(state, self._last, self._misses)
            box = crop.box_of(self._framing.undo(state.target.pose))
            box = NO_BOX if state.status.is_lost else box
            question = Question(self._target, kind, crop.planes(inputs.view), box)
        self._is_introduced, snapshot = True, self._supervisor.appearance.snapshot(inputs.time)
        answer = self._link.ask(question)
        self._asked.append(_Asked(question.kind, crop, inputs, state, snapshot, answer))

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
        pixels, box = outline_of(answer.masks[0])
        outline, found = Outline(pixels, asked.crop.area), asked.crop.pose_of(box)
        if asked.kind == Kind.FIRST:
            self.is_usable = found.box.overlap(self._first_pose.box) > FUSION.min_framing_iou
            if not self.is_usable:
                self._asked.clear()
                return
            self._framing = Framing.between(found, self._first_pose)
            if asked.inputs.time:  # it was asked late, or again, so the tracker has moved on
                return
        supervisor, state, time = self._supervisor, asked.state, asked.inputs.time
        framed = self._framing.apply(found) if box.area else None
        verdict = (
            Verdict(Finding.CONFIRMED, FUSION.support, self._first_pose)
            if asked.kind == Kind.FIRST
            else judge(answer, framed, state, self._last)
        )
        self._misses = 0 if verdict.pose else self._misses + (verdict.finding is Finding.ABSENT)
        # After a drift, all that was learnt since the last verified frame may be of another thing.
        is_elsewhere = verdict.finding is Finding.ELSEWHERE
        snapshot = self._verified if is_elsewhere else asked.snapshot
        supervisor.restore(correction.corrected(state, verdict, time), snapshot)
        if verdict.pose:
            rate = FUSION.move_rate if is_elsewhere else FUSION.confirm_rate
            correction.learn(supervisor, asked.inputs, outline, rate)
            supervisor.appearance.checkpoint(time)
            self._last, self._verified = verdict.pose, supervisor.appearance.snapshot(time)
            self.outline = outline, verdict.pose
        self._replay(time, step)

    def _replay(self, since: float, step: Step) -> None:
        for inputs in self._history.after(since):
            step(inputs)
            for later in self._asked:
                if later.inputs.time == inputs.time:
                    later.state = self._supervisor.state
                    later.snapshot = self._supervisor.appearance.snapshot(inputs.time)
