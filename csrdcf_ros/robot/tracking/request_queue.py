"""Hands the requests of any thread to the one thread that owns the targets, in their order."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

from csrdcf_ros.robot.tracking.replies import refuse, refused

Request = Callable[[Future[str]], None]  # it answers the reply, at once or later

_MAX_WAITING = 1024  # four requests for each of the most targets


class RequestQueue:
    """It sets `wake` whenever there is something to serve."""

    def __init__(self, wake: threading.Event) -> None:
        self._wake = wake
        self._waiting: deque[tuple[Request, Future[str]]] = deque()

    def ask(self, request: Request) -> Future[str]:
        """Give the reply to a user's request. A ValueError that it raises refuses it."""
        if len(self._waiting) >= _MAX_WAITING:
            return refused(f"the limit of {_MAX_WAITING} waiting requests is reached; try again")
        reply: Future[str] = Future()
        self.add(request, reply)
        return reply

    def add(self, request: Request, reply: Future[str]) -> None:
        """For the node's own work, which is never refused."""
        self._waiting.append((request, reply))
        self._wake.set()

    def serve(self) -> None:
        """Serve those that wait now, so that a flood cannot keep the frames waiting."""
        for _ in range(len(self._waiting)):
            request, reply = self._waiting.popleft()
            try:
                request(reply)
            except ValueError as error:
                refuse(reply, error)
            except Exception as error:
                refuse(reply, f"internal error: {error!r:.200}")
                self._wake.set()  # for the rest
                raise

    def close(self) -> None:
        while self._waiting:
            refuse(self._waiting.popleft()[1], "the node is not active")
