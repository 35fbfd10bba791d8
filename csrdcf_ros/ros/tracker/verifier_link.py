"""A node's way to `verifier_node`."""

from __future__ import annotations

import math
import secrets
import threading
import time
from collections import deque
from concurrent.futures import Future
from typing import Any, NamedTuple

from csrdcf_ros.core.verification import (
    MAX_CLICK_SECONDS,
    TIMEOUT,
    UNKNOWN_TARGET,
    Answer,
    Kind,
    Question,
)
from csrdcf_ros.msg import VerifierAnswer, VerifierQuestion
from csrdcf_ros.ros.conversions.verification import ANSWERS, QUESTIONS, from_answer, to_question
from csrdcf_ros.ros.transport.qos import publisher, subscription
from csrdcf_ros.verifier.sharing import Sharing

NOT_RUNNING = "verifier_node is not running, or is in another namespace"
_ON = "the verifier is on; verify:=false turns it off"
_ABSENT = "the verifier is off; for it, run `csrdcf model` and start verifier_node"
_TURNED_OFF = "the verifier is off; verify:=true turns it on"
_SILENT = "verifier_node does not answer in time"
_RATE_SECONDS = 5.0
_CLICK_SILENCE = 6.5  # seconds without any answer, after which a click is given up


class _Asked(NamedTuple):
    time: float
    is_click: bool
    answer: Future[Answer]

    def is_overdue(self, now: float, heard: float) -> bool:
        """A slow verifier first finishes what it is at, and that answer shows that it lives."""
        if not self.is_click:
            return now - self.time >= TIMEOUT
        return now - max(self.time, heard) >= _CLICK_SILENCE or now - self.time >= MAX_CLICK_SECONDS


class VerifierLink:
    """It has no topics until it is opened. Thread-safe."""

    def __init__(self, node: Any) -> None:
        self._node = node
        self._sharing = Sharing()
        self._lock = threading.Lock()
        self._questions: Any = None
        self._answers: Any = None
        self._out: dict[int, _Asked] = {}
        self._heard = 0.0  # when the last answer came, to whomever
        self._answered: deque[float] = deque(maxlen=512)
        self._fault = ""
        self._is_required = False
        self._has_run = False
        self.delay = 0.0

    @property
    def is_in_use(self) -> bool:
        """Whether boxes are to be confirmed. A verifier that stops must not look like none."""
        return self._questions is not None and (self._is_required or self._has_run)

    @property
    def mode(self) -> str:
        """One line for the user: which mode runs, and how to get the other."""
        if self._questions is None:
            return _TURNED_OFF
        return _ON if self.is_in_use else _ABSENT

    @property
    def is_running(self) -> bool:
        questions = self._questions
        return bool(questions and questions.get_subscription_count())

    @property
    def fault(self) -> str:
        return self._fault if self.is_running else NOT_RUNNING

    @property
    def rate(self) -> float:
        since = time.monotonic() - _RATE_SECONDS
        return sum(each > since for each in self._answered) / _RATE_SECONDS

    def open(self, is_required: bool) -> None:
        """Unless it is required, it is in use only once a verifier has been there."""
        self._is_required = is_required
        if self._questions is None:
            self._answers = subscription(self._node, VerifierAnswer, ANSWERS, self._take, 16)
            self._questions = publisher(self._node, VerifierQuestion, QUESTIONS, 2)

    def close(self) -> None:
        questions = self._questions
        self._questions = None
        self._has_run = False
        if questions is not None:
            self._node.destroy_subscription(self._answers)
            self._node.destroy_publisher(questions)
        self._expire(math.inf)

    def is_free_for(self, target: int, need: float) -> bool:
        return self._has_run and self._sharing.grants(target, need, self._is_busy())

    def ask(self, question: Question) -> Future[Answer]:
        answer: Future[Answer] = Future()
        if (questions := self._questions) is None:
            answer.set_result(Answer.failed(NOT_RUNNING))
            return answer
        id = secrets.randbits(64)
        with self._lock:
            self._out[id] = _Asked(time.monotonic(), question.kind == Kind.CLICK, answer)
        questions.publish(to_question(id, question))
        return answer

    def watch(self) -> None:
        """Notice a verifier that starts, and give up on old questions. Call it regularly."""
        self._has_run = self._has_run or self.is_running
        self._expire(time.monotonic())

    def _is_busy(self) -> bool:
        return bool(self._out) or not self.is_running

    def _expire(self, now: float) -> None:
        with self._lock:
            old = [id for id, each in self._out.items() if each.is_overdue(now, self._heard)]
            answers = [self._out.pop(id).answer for id in old]
        for each in answers:
            self._fault = _SILENT
            each.set_result(Answer.failed(_SILENT))

    def _take(self, message: VerifierAnswer) -> None:
        self._heard = time.monotonic()
        with self._lock:
            asked = self._out.pop(message.id, None)
        if asked:  # and not another tracker's, or one that was given up
            answer = from_answer(message)
            now = time.monotonic()
            self._fault = answer.fault * (answer.fault != UNKNOWN_TARGET)
            self.delay = now - asked.time
            self._answered.append(now)
            asked.answer.set_result(answer)
