"""How late a message is, by the sender's time since boot."""

from __future__ import annotations

from collections import deque

_WINDOW = 10.0  # seconds; the two clocks do not part notably in that time
_REBOOT = 1000  # milliseconds by which the sender's time must fall, to count as a new boot


class BootClock:
    """For one sender. The fastest recent message is taken to have had no delay."""

    def __init__(self) -> None:
        self._offsets: deque[tuple[float, float]] = deque(maxlen=1024)  # each with its arrival
        self._last = 0

    def delay(self, milliseconds: int, now: float) -> float:
        """In seconds. A sender that keeps no time sends 0."""
        if not milliseconds or milliseconds < self._last - _REBOOT:
            self._offsets.clear()
        self._last = milliseconds
        offset = now - milliseconds / 1000
        self._offsets.append((offset, now))
        while now - self._offsets[0][1] > _WINDOW:
            self._offsets.popleft()
        return offset - min(self._offsets)[0]
