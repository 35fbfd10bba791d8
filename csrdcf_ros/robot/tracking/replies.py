"""The reply to a request: a future of its message, or of a ValueError with the cause."""

from __future__ import annotations

import contextlib
from concurrent.futures import Future, InvalidStateError

OVERRULED = "a later request about that target has overruled it"
_TOO_OLD = "TOO_OLD: "


class TooOldError(ValueError):
    """The frame of a box or a click has left the buffer."""


def refuse(reply: Future[str], cause: ValueError | str) -> None:
    """Unless it is answered or withdrawn already."""
    with contextlib.suppress(InvalidStateError):
        reply.set_exception(ValueError(cause) if isinstance(cause, str) else cause)


def refused(cause: ValueError | str) -> Future[str]:
    reply: Future[str] = Future()
    refuse(reply, cause)
    return reply


def pass_on(reply: Future[str], done: Future[str]) -> None:
    """Answer a reply as another one was answered."""
    if done.cancelled():
        refuse(reply, "its frame did not come")
    elif error := done.exception():
        refuse(reply, str(error))
    else:
        reply.set_result(done.result())


def to_message(refusal: ValueError) -> str:
    """Give a service's `message`. It has no field for a code, so the text begins with one."""
    return f"{_TOO_OLD}{refusal}" if isinstance(refusal, TooOldError) else str(refusal)


def from_message(message: str) -> ValueError:
    if message.startswith(_TOO_OLD):
        return TooOldError(message.removeprefix(_TOO_OLD))
    return ValueError(message)
