"""When the verifier last confirmed each target."""

from __future__ import annotations

import math


class Confirmations:
    """Attributes:
    has_publisher: something offers the ages, so until they come there may be a verifier.
    """

    def __init__(self) -> None:
        self.has_publisher = False
        self._times: dict[str, float] | None = None

    def take(self, ages: dict[str, float], now: float) -> None:
        """A target that has no verifier has no age."""
        self._times = {id: now - age for id, age in ages.items()}

    def forget(self, id: str) -> None:
        """A target that starts over inherits no confirmation. Nor is it known to need none."""
        if self._times is not None and (self.has_publisher or id in self._times):
            self._times[id] = -math.inf

    def has_verifier(self, id: str) -> bool:
        return self.has_publisher if self._times is None else id in self._times

    def age(self, id: str, now: float) -> float:
        return now - (self._times or {}).get(id, -math.inf)
