"""The book-keeping of several targets by id."""

from __future__ import annotations

import contextlib
import logging
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import MAX_SIDE, Frame
from csrdcf_ros.core.start import check_box
from csrdcf_ros.robot.frame_buffer import FrameBuffer, Stamped
from csrdcf_ros.robot.node_settings import NodeSettings, check_id
from csrdcf_ros.robot.target import NO_AIDS, Aids, Target


class _Waiting(NamedTuple):
    """A box that came before its frame."""

    box: Box
    stamp: int
    after: int  # the number of the newest frame at that time


class Targets:
    """Starts, advances and stops targets. One thread at a time may call it.

    Args:
        log: anything with `info` and `warning`, for what happens outside a request.
    """

    def __init__(
        self, config: TrackerConfig, settings: NodeSettings, frames: FrameBuffer, log: Any = None
    ) -> None:
        self.active: dict[str, Target] = {}
        self._config, self._settings, self._frames = config, settings, frames
        self._log = log or logging.getLogger("csrdcf_ros")
        self._waiting: dict[str, _Waiting] = {}
        self._reached = 0
        self._helpers = ThreadPoolExecutor(max(settings.threads - 1, 1), "csrdcf")

    def reconfigure(self, config: TrackerConfig, settings: NodeSettings) -> None:
        """Live settings reach running targets; the others wait for the next start."""
        self._config, self._settings = config, settings
        for target in self.active.values():
            target.tracker.reconfigure(config)

    def start(self, id: str, box: Box, stamp: int = 0) -> str:
        """Start on the stamped frame and catch up. A refusal changes nothing."""
        id = id or self._settings.default_id
        check_id(id)
        if (
            len({id, *self.active, *self._waiting}) > self._settings.max_targets
            and id not in self.active
        ):
            raise ValueError(
                f"the limit of {self._settings.max_targets} targets is reached; "
                "stop one or raise max_targets"
            )
        stamped = self._frames.find(stamp)
        if stamped is None:
            check_box(box, *self._frame_size())
            self._waiting[id] = _Waiting(box, stamp, self._frames.count)
            return f"{id!r} will start when its frame arrives"
        self._begin(id, box, stamped)
        self._waiting.pop(id, None)
        return f"{id!r} started at {box}"

    def stop(self, id: str = "") -> str:
        """Forget a target, or all of them."""
        known = [*self.active, *self._waiting]
        if id and id not in known:
            raise ValueError(f"there is no target {id[:80]!r}; the ids are {known}")
        for each in [id] if id else known:
            self.active.pop(each, None)
            self._waiting.pop(each, None)
        return f"stopped {[id] if id else known}"

    def advance(self, stamped: Stamped, frame: Frame, aids: Aids = NO_AIDS) -> list[Target]:
        """Track all targets into a frame, and give those that have a result for it."""
        for id in [id for id, target in self.active.items() if target.result.ended]:
            self._log.warning(f"{id!r} ended: it was LOST for end_after_lost_frames")
            del self.active[id]
        self._start_waiting()
        queue = deque(self.active.values())

        def work() -> None:
            while True:
                try:
                    target = queue.popleft()
                except IndexError:
                    return
                target.advance(stamped, frame, self._settings.velocity_smoothing, aids)

        helpers = min(self._settings.threads, len(queue)) - 1
        shares = [self._helpers.submit(work) for _ in range(helpers)]
        try:
            work()
        finally:
            for share in shares:
                share.result()
        self._reached = stamped.number
        return [target for target in self.active.values() if target.number == stamped.number]

    def close(self) -> None:
        self._helpers.shutdown()

    def _frame_size(self) -> tuple[int, int]:
        with contextlib.suppress(ValueError):
            if newest := self._frames.find(0):
                frame = newest.decode()
                return frame.width, frame.height
        return MAX_SIDE, MAX_SIDE

    def _begin(self, id: str, box: Box, first: Stamped) -> None:
        target = Target(id, self._config, first, box)
        for stamped in self._frames.after(first.number):
            if stamped.number <= self._reached:
                with contextlib.suppress(ValueError):  # a broken frame was counted when it came
                    target.advance(stamped, stamped.decode(), self._settings.velocity_smoothing)
        self.active.pop(id, None)
        self.active[id] = target

    def _start_waiting(self) -> None:
        for id, (box, stamp, after) in list(self._waiting.items()):
            try:
                first = self._frames.find(stamp) if stamp else self._frames.after(after)[0]
                if first is None:
                    continue
                self._begin(id, box, first)
                self._log.info(f"{id!r} started at {box}")
            except ValueError as error:
                self._log.warning(f"{id!r} is refused: {error}")
            del self._waiting[id]
