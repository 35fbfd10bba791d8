"""The book-keeping of several targets by id."""

from __future__ import annotations

import contextlib
import logging
import math
import time
import traceback
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import MAX_SIDE, Frame
from csrdcf_ros.core.ignore_mask import IgnoreMask
from csrdcf_ros.core.init_region import check_box, corner_warning
from csrdcf_ros.core.verification import Link
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.sensing.ignore_input import IgnoreInput
from csrdcf_ros.robot.tracking.frame_buffer import FrameBuffer, Stamped, stamp_text
from csrdcf_ros.robot.tracking.replies import OVERRULED, pass_on, refuse
from csrdcf_ros.robot.tracking.saved_target import SavedTarget
from csrdcf_ros.robot.tracking.search import ClassPicker
from csrdcf_ros.robot.tracking.settings import NodeSettings, check_id
from csrdcf_ros.robot.tracking.track import NO_CUES, Cues, Target

_EACH_FRAME = 0.02  # seconds that a late box may take to catch up, before a frame
_MAX_FRAMES = 4  # frames after which it leaves out one more of those that it has to pass


class _Start(NamedTuple):
    """A request to start a target."""

    origin: Box | SavedTarget | ClassPicker
    reply: Future[str]
    stamp: int = 0  # of a box
    newest: int = 0  # the number of the newest frame when that came


def _describe_start(id: str, box: Box, first: Stamped) -> str:
    return f"{id!r} started at {box} on the image of {stamp_text(first.stamp)}"


def _describe_change(target: Target, stamped: Stamped) -> str:
    result = target.result
    text = f"{target.id!r} is {result.state.name} at {stamp_text(stamped.stamp)}"
    return f"{text}: {result.cause.value}" if result.cause else text


class TrackManager:
    """Starts, advances and stops targets. Only one thread may call it.

    Args:
        log: anything with `info` and `warning`, for what happens outside a request.

    Attributes:
        followed: the id of the target of the plain topics. Once that has ended, only a target
            that starts later takes its place.
        failure: why a target last had to be ended, or could not start on a detection.
    """

    def __init__(
        self,
        config: TrackerConfig,
        settings: NodeSettings,
        frames: FrameBuffer,
        log: Any = None,
        link: Link | None = None,
        ignored: IgnoreInput | None = None,
    ) -> None:
        self.active: dict[str, Target] = {}
        self.followed: str | None = None
        self.failure = ""
        self._config = config
        self._settings = settings
        self._frames = frames
        self._log = log or logging.getLogger("csrdcf_ros")
        self._link = link
        self._ignored = ignored or IgnoreInput()
        self._waiting: dict[str, _Start] = {}  # for their frames
        self._late: dict[str, Target] = {}  # that are catching up
        self._reached = 0  # the number of the last frame that the active targets have had
        self._rounds = 0  # frames for which some target has been late
        self._helpers = ThreadPoolExecutor(max(settings.threads - 1, 1), "csrdcf")

    def reconfigure(self, config: TrackerConfig, settings: NodeSettings) -> None:
        """Live settings reach running targets; the others wait for the next start."""
        self._config = config
        self._settings = settings
        for target in (*self.active.values(), *self._late.values()):
            target.tracker.reconfigure(config)

    def start(
        self,
        id: str,
        box: Box,
        stamp: int = 0,
        reply: Future[str] | None = None,
        newest: int | None = None,
    ) -> Future[str]:
        """Start on the stamped frame, and begin to catch up. A refusal changes nothing.

        Args:
            newest: the number of the frame that stamp 0 stands for; by default the newest.

        Returns:
            The reply. It is done unless the frame is yet to come, and to cancel it withdraws
            the box.
        """
        id = self.checked_id(id)
        newest = self._frames.count if newest is None else newest
        request = _Start(box, reply or Future(), stamp, newest)
        if not self._try_box(id, box, request):
            check_box(box, *self._frame_size())
            self._overrule(id)
            self._waiting[id] = request
            return request.reply
        self._overrule(id)
        if not self.active:  # so nobody waits
            self.catch_up(math.inf)
        return request.reply

    def seek(self, id: str, origin: SavedTarget | ClassPicker, reply: Future[str]) -> None:
        """Stop what has that id, and start it on a later frame."""
        self._forget(id)
        self._waiting[id] = _Start(origin, reply)

    def reply_once_started(self, id: str, reply: Future[str]) -> None:
        """Answer when a known target runs, or with why it could not start."""
        self._check_known(id)
        if waiting := self._waiting.get(id):
            waiting.reply.add_done_callback(partial(pass_on, reply))
        else:
            reply.set_result(f"{id!r} is running")

    def saved(self) -> list[SavedTarget]:
        """Give the targets, the followed one first, and those that have yet to be restored."""
        running = sorted((self.active | self._late).values(), key=lambda t: t.id != self.followed)
        waiting = [each.origin for each in self._waiting.values()]
        return [each.saved() for each in running] + [
            e for e in waiting if isinstance(e, SavedTarget)
        ]

    def members(self) -> list[object]:
        """Give what changes whenever a target starts or ends."""
        return [*self.active.values(), *self._late.values(), *self._waiting]

    def newest(self, id: str) -> Target | None:
        return self._late.get(id) or self.active.get(id)

    def full_id(self, id: str) -> str:
        return id or self._settings.default_id

    def checked_id(self, id: str) -> str:
        """The id that a new target gets, if there is room for it."""
        id = self.full_id(id)
        check_id(id)
        self._waiting = {n: w for n, w in self._waiting.items() if not w.reply.cancelled()}
        if (
            len({id, *self.active, *self._late, *self._waiting}) > self._settings.max_targets
            and id not in self.active
        ):
            raise ValueError(
                f"the limit of {self._settings.max_targets} targets is reached; "
                "stop one or raise max_targets"
            )
        return id

    def start_on(self, id: str, first: Stamped, mask: Array) -> str:
        """Start from a mask, on a frame that may have left the buffer."""
        id = self.checked_id(id)
        box = Box(*map(float, cv2.boundingRect(mask.view(np.uint8))))
        self._begin(id, box, first, mask)
        self._overrule(id)
        return _describe_start(id, box, first)

    def knows(self, id: str) -> bool:
        return id in self.active or id in self._late or id in self._waiting

    def stop(self, id: str = "") -> str:
        """Forget a target, or all of them."""
        if id:
            self._check_known(id)
        ids = [id] if id else self._ids()
        for each in ids:
            self._forget(each)
        return f"stopped {ids}"

    def confirm(self, id: str) -> str:
        """Take the user's word that a target's box is right."""
        id = self.full_id(id)
        if id not in self.active:
            raise ValueError(f"there is no target {id[:80]!r}; the ids are {list(self.active)}")
        self.active[id].confirm()
        return f"{id!r} is confirmed"

    def advance(self, stamped: Stamped, frame: Frame, cues: Cues = NO_CUES) -> list[Target]:
        """Track all targets into a frame, and give those that have a result for it."""
        for id in [id for id, target in self.active.items() if target.result.ended]:
            self._log.warning(f"{id!r} ended: it was LOST for end_after_lost_frames")
            self._end(self.active[id])
        self._start_waiting(stamped, cues)
        self._rounds = self._rounds + 1 if self._late else 0
        self.catch_up(_EACH_FRAME)
        queue = deque(self.active.values())
        before = [(target, target.result.state) for target in queue]
        errors: list[tuple[Target, Exception]] = []

        def work() -> None:
            while True:
                try:
                    target = queue.popleft()
                except IndexError:
                    return
                try:
                    target.advance(stamped, frame, self._settings.velocity_smoothing, cues)
                except Exception as error:
                    errors.append((target, error))

        helpers = min(self._settings.threads, len(queue)) - 1
        shares = [self._helpers.submit(work) for _ in range(helpers)]
        work()
        for share in shares:
            share.result()
        for target, error in errors:
            self.fail(target, error)
        for target, state in before:
            if target.result.state != state:
                self._log.info(_describe_change(target, stamped))
        self._reached = stamped.number
        return [target for target in self.active.values() if target.number == stamped.number]

    def fail(self, target: Target, error: Exception) -> None:
        """End a target whose tracker has raised an error, so that the others go on."""
        self.failure = f"{target.id!r} ended on an internal error, {error!r:.200}; choose it again"
        target.failure = self.failure
        self._log.warning(f"{self.failure}\n{''.join(traceback.format_exception(error))}")
        self._end(target)

    def spacing(self) -> float:
        """How far apart the next frame's pixels may be. With no target, that is infinite."""
        if self._waiting or self._late:
            return 1.0
        return min((each.tracker.spacing() for each in self.active.values()), default=math.inf)

    def pass_over(self, stamped: Stamped) -> bool:
        """Let a frame go by, if no target has come to need it."""
        if is_idle := not (self.active or self._waiting or self._late):
            self._reached = stamped.number
        return is_idle

    def catch_up(self, seconds: float) -> bool:
        """Bring late targets on by at least a frame. Tell whether any is still behind."""
        deadline = time.monotonic() + seconds
        while self._late:
            target = next(iter(self._late.values()))
            ahead = [f for f in self._frames.after(target.number) if f.number <= self._reached]
            if ahead:
                stamped = ahead[: 1 + self._rounds // _MAX_FRAMES][-1]
                try:
                    self._advance_late(target, stamped)
                except Exception as error:
                    self.fail(target, error)
                    continue
            if target.number >= self._reached or not ahead:
                self._activate(target)
            if time.monotonic() > deadline:
                break
        return bool(self._late)

    def close(self) -> None:
        self.stop()
        self._helpers.shutdown()

    def _ids(self) -> list[str]:
        return list(self.active | self._late | dict.fromkeys(self._waiting))

    def _check_known(self, id: str) -> None:
        if not self.knows(id):
            raise ValueError(f"there is no target {id[:80]!r}; the ids are {self._ids()}")

    def _forget(self, id: str) -> None:
        self._deactivate(id)
        self._late.pop(id, None)
        self._overrule(id)

    def _advance_late(self, target: Target, stamped: Stamped) -> None:
        try:
            frame = stamped.decode()
        except ValueError:  # a broken frame was counted when it came
            target.number = stamped.number
        else:
            target.advance(stamped, frame, self._settings.velocity_smoothing)

    def _end(self, target: Target) -> None:
        if self._late.get(target.id) is target:
            del self._late[target.id]
        else:
            self._deactivate(target.id)

    def _frame_size(self) -> tuple[int, int]:
        with contextlib.suppress(ValueError):
            if newest := self._frames.find(0):
                frame = newest.decode()
                return frame.width, frame.height
        return MAX_SIDE, MAX_SIDE

    def _begin(self, id: str, box: Box, first: Stamped, mask: Array | None = None) -> Target:
        return self._add(
            first, partial(Target.on_box, id, self._config, first, box, self._link, mask)
        )

    def _add(self, first: Stamped, create: Callable[[IgnoreMask | None], Target]) -> Target:
        try:
            frame = first.decode()
            ignored = self._ignored.for_image((frame.width, frame.height))
            if misfit := self._ignored.misfit:
                raise ValueError(misfit)
            target = create(ignored)
        except ValueError:
            raise
        except Exception as error:
            self._log.warning(traceback.format_exc())
            raise ValueError(f"internal error: {error!r:.200}") from error
        if first.number < self._reached:
            self._late[target.id] = target
        else:
            self._activate(target)
        return target

    def _activate(self, target: Target) -> None:
        self._late.pop(target.id, None)
        self.active.pop(target.id, None)
        self.active[target.id] = target
        if self.followed is None:
            self.followed = target.id

    def _deactivate(self, id: str) -> None:
        self.active.pop(id, None)
        if self.followed == id:
            self.followed = None

    def _overrule(self, id: str) -> None:
        if waiting := self._waiting.pop(id, None):
            refuse(waiting.reply, OVERRULED)

    def _try_box(self, id: str, box: Box, request: _Start) -> bool:
        """Start, or drop a withdrawn request. Give False if its frame is yet to come."""
        if request.stamp:
            first = self._frames.find(request.stamp)
        else:
            first = next(iter(self._frames.after(max(request.newest - 1, 0))), None)
        if first is None:
            return False
        if request.reply.set_running_or_notify_cancel():
            target = self._begin(id, box, first)
            message = _describe_start(id, box, first)
            warning = corner_warning(box, *target.size)
            request.reply.set_result(f"{message}, but {warning}" if warning else message)
        return True

    def _try_class(self, id: str, picker: ClassPicker, cues: Cues, reply: Future[str]) -> bool:
        """Give False while the detector has nothing that can be tracked."""
        if not cues.hints:
            return False
        taken = [each.result.box for each in self.active.values()]
        box = picker.pick(cues.hints.detections, taken, self._frame_size(), cues)
        try:
            first = self._frames.find(cues.hints.stamp)
            if not (box and first):
                return False
            self._begin(id, box, first)
        except ValueError as error:
            self.failure = f"{id!r} cannot start on a detection: {error}"
            return False
        reply.set_result(_describe_start(id, box, first))
        return True

    def _try_start(self, id: str, request: _Start, stamped: Stamped, cues: Cues) -> bool:
        origin = request.origin
        if isinstance(origin, Box):
            return self._try_box(id, origin, request)
        if isinstance(origin, ClassPicker):
            return self._try_class(id, origin, cues, request.reply)
        self._add(stamped, partial(Target.restored, origin, self._config, stamped, self._link))
        request.reply.set_result(f"{id!r} is LOST until it is found")
        return True

    def _start_waiting(self, stamped: Stamped, cues: Cues) -> None:
        for id, request in list(self._waiting.items()):
            try:
                if not self._try_start(id, request, stamped, cues):
                    continue
            except ValueError as error:
                refuse(request.reply, error)
            del self._waiting[id]
