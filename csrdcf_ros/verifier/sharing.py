"""Shares one verifier among targets."""

from __future__ import annotations

import threading
import time

_STALE = 1.0  # seconds after which a target that no longer wants a turn has none


class Sharing:
    """Only one question is out at a time, so none waits in a queue and grows old. Thread-safe."""

    def __init__(self) -> None:
        self._needs: dict[int, tuple[float, float]] = {}  # each with its time
        self._lock = threading.Lock()

    def grants(self, target: int, need: float, is_busy: bool) -> bool:
        now = time.monotonic()
        with self._lock:
            needs = {key: each for key, each in self._needs.items() if now - each[1] < _STALE}
            self._needs = needs | {target: (need, now)}
            if is_busy or need < max(self._needs.values())[0]:
                return False
            del self._needs[target]
            return True
