"""The clicks that wait for the verifier's mask."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.tracking.replies import OVERRULED, refuse
from csrdcf_ros.robot.tracking.request_queue import RequestQueue

_MAX_CLICKS = 4


class Clicks:
    """Only the thread that serves the queue may call it. The masks are found on another."""

    def __init__(self, queue: RequestQueue) -> None:
        self._queue = queue
        self._finder = ThreadPoolExecutor(1, "csrdcf_click")
        self._replies: dict[str, Future[str]] = {}  # by target id
        self._count = 0  # that the finder has yet to finish, overruled ones included

    def add(
        self, id: str, find: Callable[[], Array], start: Callable[[Array], str], reply: Future[str]
    ) -> None:
        """`find` waits for the mask, and `start` starts the target on it and gives the message."""
        if self._count >= _MAX_CLICKS:
            raise ValueError(f"{_MAX_CLICKS} clicks are still being looked at; try again")
        if not reply.set_running_or_notify_cancel():
            return
        self.overrule(id)
        self._replies[id] = reply
        self._count += 1
        found = self._finder.submit(lambda: None if reply.done() else find())
        finish = partial(self._finish, id, found, start)
        found.add_done_callback(lambda _: self._queue.add(finish, reply))

    def knows(self, id: str) -> bool:
        return id in self._replies

    def overrule(self, id: str) -> bool:
        """Refuse the click for an id, or all for an empty one. Say whether there was any."""
        overruled = [each for each in self._replies if id in ("", each)]
        for each in overruled:
            refuse(self._replies.pop(each), OVERRULED)
        return bool(overruled)

    def close(self) -> None:
        self.overrule("")
        self._finder.shutdown(wait=False)

    def _finish(
        self,
        id: str,
        found: Future[Array | None],
        start: Callable[[Array], str],
        reply: Future[str],
    ) -> None:
        self._count -= 1
        if self._replies.get(id) is not reply:
            return
        del self._replies[id]
        mask = found.result()
        if mask is not None:
            reply.set_result(start(mask))
