"""Counts frames, and says why none arrive."""

from __future__ import annotations

import itertools
import time
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

RAW = "sensor_msgs/msg/Image"
COMPRESSED = "sensor_msgs/msg/CompressedImage"
_REPEAT_SECONDS = 5.0
_RATE_SECONDS = 2.0


class Throttle:
    """Warns of each kind of fault once in a while, however its numbers vary."""

    def __init__(self, log: Any) -> None:
        self._log = log
        self._recent: deque[tuple[float, str]] = deque()

    def warning(self, message: str) -> None:
        now = time.monotonic()
        kind = "".join(c for c in message if not c.isdigit())
        recent = [entry for entry in self._recent if now - entry[0] < _REPEAT_SECONDS]
        if len(recent) < 10 and all(kind != known for _, known in recent):
            self._recent = deque([*recent, (now, kind)])
            self._log.warning(message)


class Health:
    """Rates and counts. `skipped` frames were overtaken by newer ones; dropped ones were bad."""

    def __init__(self, log: Any) -> None:
        self.skipped = 0
        self.drops = 0
        self.last_fault = ""
        self.processing_seconds = 0.0
        self.throttle = Throttle(log)
        self._notices: dict[str, tuple[float, str]] = {}
        self._began = time.monotonic()
        self._last_drop = -float("inf")
        self._arrivals: deque[float] = deque(maxlen=64)
        self._answers: deque[float] = deque(maxlen=64)

    def received(self) -> None:
        self._arrivals.append(time.monotonic())

    def processed(self, seconds: float) -> None:
        self._answers.append(time.monotonic())
        self.processing_seconds = seconds

    def dropped(self, reason: str) -> None:
        self.drops += 1
        self.last_fault = reason
        self._last_drop = time.monotonic()
        self.throttle.warning(f"dropped a frame: {reason}")

    def notice(self, topic: str, message: str) -> None:
        """Log a fault of an input, if there is one, and show it in the diagnostics for a while."""
        if message:
            self._notices[topic] = time.monotonic(), message
            self.throttle.warning(message)

    def notices(self) -> dict[str, str]:
        """By input, the recent fault; empty for one that has passed."""
        since = time.monotonic() - _RATE_SECONDS
        notices = self._notices.copy()
        return {name: text if when > since else "" for name, (when, text) in notices.items()}

    def is_dropping(self) -> bool:
        return time.monotonic() - self._last_drop < _RATE_SECONDS

    def since_processed(self) -> float:
        return time.monotonic() - (self._answers[-1] if self._answers else self._began)

    def timeout(self, timeout: float) -> float:
        """How long a silence means that the camera has stopped; a slow one is given longer."""
        times = list(self._answers)
        gaps = sorted(later - earlier for earlier, later in itertools.pairwise(times))
        return max(timeout, 3 * (gaps[len(gaps) // 2] if gaps else 1.0))

    def rates(self) -> tuple[float, float]:
        """Frames a second, in and out."""
        now = time.monotonic()

        def rate(times: list[float]) -> float:
            recent = [each for each in times if now - each < _RATE_SECONDS]
            return (len(recent) - 0.5) / max(now - recent[0], 1e-3) if len(recent) > 1 else 0.0

        return rate(list(self._arrivals)), rate(list(self._answers))


def explain_silence(
    topic: str,
    published: Mapping[str, Sequence[str]],
    kind: str,
    best_effort: bool,
    sees_all: bool = True,
) -> str:
    """Say why no image comes on a topic, given the types of the topics that have publishers.

    Args:
        sees_all: false behind a discovery server, which shows a node only the topics that it uses.
    """
    if kind in published.get(topic, ()):
        advice = (
            "it is best effort, which loses large frames: give the camera the Fast DDS profile "
            "config/fastdds.xml, or use compressed images"
            if best_effort
            else "the camera has stopped, or the network does not carry its data"
        )
        return f"no images on {topic}, although it has a publisher; {advice}"
    if topic in published:
        return f"no images on {topic}: it carries {', '.join(published[topic])}, not {kind}"
    if not sees_all:
        return (
            f"no images on {topic}: nothing publishes it; the discovery server hides other topics, "
            "so list them with ROS_SUPER_CLIENT=true, and check the name and image_transport"
        )
    images = sorted(name for name, kinds in published.items() if {RAW, COMPRESSED} & set(kinds))
    others = [name for name in images if "/debug/" not in name and not name.endswith("/mask")]
    advice = f"the image topics are {', '.join(others)}" if others else "no image topic exists"
    if f"{topic}/compressed" in images:
        advice += "; set image_transport to compressed"
    elif not others:
        advice += "; check the driver and ROS_DOMAIN_ID"
    return f"no images on {topic}: nothing publishes it; {advice}"
