"""The questions that wait for the model. A person waits for a click, so clicks go first."""

from __future__ import annotations

import threading
import time
from collections import deque
from typing import Generic, TypeVar

from csrdcf_ros.core.verification import TIMEOUT

MAX_WAITING = 4  # of each kind; a newer one pushes the oldest out

Item = TypeVar("Item")


class QuestionQueue(Generic[Item]):
    """Thread-safe."""

    def __init__(self) -> None:
        self._clicks: deque[Item] = deque(maxlen=MAX_WAITING)
        self._routine: deque[tuple[float, Item]] = deque(maxlen=MAX_WAITING)  # with their arrivals
        self._is_closed = False
        self._changed = threading.Condition()

    def put(self, question: Item, is_click: bool) -> None:
        with self._changed:
            if is_click:
                self._clicks.append(question)
            else:
                self._routine.append((time.monotonic(), question))
            self._changed.notify()

    def take(self) -> Item | None:
        """Wait for the next one that its tracker has not given up. Give None once it is closed."""
        with self._changed:
            while not self._is_closed:
                if self._clicks:
                    return self._clicks.popleft()
                if not self._routine:
                    self._changed.wait()
                    continue
                arrival, question = self._routine.popleft()
                if time.monotonic() - arrival < TIMEOUT:
                    return question
            return None

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()
