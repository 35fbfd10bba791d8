"""Starts and stops one target for a node that may not wait."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from typing import Any

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.verification import MAX_CLICK_SECONDS
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.tracking.health import Throttle
from csrdcf_ros.ros.conversions.messages import to_box, to_header
from csrdcf_ros.srv import Start, StartPoint, Stop

_TIMEOUT = 10.0  # seconds
_CLICK_TIMEOUT = _TIMEOUT + 2 * MAX_CLICK_SECONDS
_SERVICES = {Start: "start", StartPoint: "start_point", Stop: "stop"}

Done = Callable[[bool], None]


class TargetRequests:
    """Each request ends with one call of its `done`. Call `expire` regularly."""

    def __init__(self, node: Any, tracker: str) -> None:
        self._clients = {k: node.create_client(k, f"{tracker}/{n}") for k, n in _SERVICES.items()}
        self._name = node.resolve_topic_name(tracker)
        self._log = Throttle(node.get_logger())
        self._out: dict[Any, tuple[Any, float, Done]] = {}
        self._stamps: deque[int] = deque(maxlen=1024)
        self.id = ""

    def show(self, stamp: int, delay: float) -> None:
        """Note a new image. Requests are about the one that is so many seconds older."""
        stamps = self._stamps
        stamps.append(stamp)
        while len(stamps) > 1 and not 0 <= stamp - stamps[0] <= delay * SECOND:
            stamps.popleft()

    def start(self, box: Box, done: Done) -> None:
        self._call(Start, done, header=self._header(), box=to_box(box))

    def click(self, point: tuple[float, float], done: Done) -> None:
        self._call(StartPoint, done, header=self._header(), x=point[0], y=point[1])

    def stop(self, done: Done) -> None:
        self._call(Stop, done)

    def expire(self) -> None:
        for future, (kind, began, done) in list(self._out.items()):
            if time.monotonic() - began > (_CLICK_TIMEOUT if kind is StartPoint else _TIMEOUT):
                del self._out[future]
                self._clients[kind].remove_pending_request(future)
                self._log.warning(f"the tracker {self._name} does not answer")
                done(False)

    def _header(self) -> Any:
        return to_header(self._stamps[0] if len(self._stamps) > 1 else 0, "")

    def _call(self, kind: Any, done: Done, **fields: Any) -> None:
        if not self._clients[kind].service_is_ready():
            self._log.warning(f"the tracker {self._name} is not running")
            done(False)
            return
        future = self._clients[kind].call_async(kind.Request(id=self.id, **fields))
        self._out[future] = kind, time.monotonic(), done
        future.add_done_callback(self._on_reply)

    def _on_reply(self, future: Any) -> None:
        if future in self._out:
            kind, _, done = self._out.pop(future)
            reply = future.result()
            if kind is Start and not reply.success:
                self._log.warning(f"the tracker refuses the box: {reply.message}")
            done(reply.success or kind is Stop)  # a target that is not there is stopped
