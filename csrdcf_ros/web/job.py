"""A viewer's command while it is under way."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple


class Done(NamedTuple):
    message: str
    undo: int = 0  # the number by which it can be undone, if it can


class Job:
    """Only the server's thread may use it.

    Args:
        show: takes what the command waits for, and the share that is done if it can be cancelled.
    """

    def __init__(self, show: Callable[[str, float | None], None] = lambda *_: None) -> None:
        self._show = show
        self._shown: tuple[str, float | None] = "", None
        self._withdrawal = ""

    def wait_for(self, words: str, share: float | None = None) -> None:
        progress = words, share and round(share, 2)
        if progress != self._shown:
            self._shown = progress
            self._show(*progress)

    def withdraw(self, reason: str) -> None:
        """It ends at its next `check`. What the tracker has been sent is still waited for."""
        self._withdrawal = reason

    def check(self) -> None:
        if self._withdrawal:
            raise ValueError(self._withdrawal)
