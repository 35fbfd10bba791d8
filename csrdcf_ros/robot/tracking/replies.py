"""The reply to a request: a future of its message, or of a ValueError with the cause."""

from __future__ import annotations

import contextlib
from concurrent.futures import Future, InvalidStateError

OVERRULED = "a later request about that target has overruled it"


def done(message: str) -> Future[str]:
    reply: Future[str] = Future()
    reply.set_result(message)
    return reply


def refuse(reply: Future[str], cause: str) -> None:
    """Unless it is answered or withdrawn already."""
    with contextlib.suppress(InvalidStateError):
        reply.set_exception(ValueError(cause))
