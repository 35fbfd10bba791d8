"""From arriving frames to reports, on a worker thread. The newest frame wins."""

from __future__ import annotations

import dataclasses
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.core.verification import Link
from csrdcf_ros.fusion.click import NEEDS_VERIFIER, mask_at, read_point
from csrdcf_ros.robot.sensing.synchroniser import Synchroniser
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, FrameBuffer, Stamped
from csrdcf_ros.robot.tracking.health import Health
from csrdcf_ros.robot.tracking.lazy_decoder import LazyDecoder
from csrdcf_ros.robot.tracking.replies import OVERRULED, refuse
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.robot.tracking.track_manager import TrackManager
from csrdcf_ros.tracker import Tracker

_MAX_CLICKS = 4  # that wait for the verifier


@dataclass(frozen=True)
class Outcome:
    """All targets in one frame.

    `frame` is None if no target needed it, and in the notice that the camera has stopped.
    `trackers` has each target's by id. Their working data stays valid only during `publish`.
    `followed` is the id of the target of the plain topics.
    """

    stamp: int
    frame_id: str
    size: tuple[int, int]
    reports: list[Report]
    frame: Frame | None = None
    trackers: dict[str, Tracker] = dataclasses.field(default_factory=dict)
    followed: str | None = None
    clearance: Callable[[], float] | None = None  # measures it


class Pipeline:
    """Everything that the tracker node does between its messages. Thread-safe.

    Args:
        is_watched: whether someone wants to see the whole picture.
        link: the way to `verifier_node`.
    """

    def __init__(
        self,
        config: TrackerConfig,
        settings: NodeSettings,
        publish: Callable[[Outcome], None],
        log: Any,
        is_watched: Callable[[], bool] = bool,
        link: Link | None = None,
    ) -> None:
        self._config, self._link = config, link
        self._clicks = ThreadPoolExecutor(1, "csrdcf_click")
        self._click_places = threading.Semaphore(_MAX_CLICKS)
        self._clicked: dict[str, Future[str]] = {}  # the replies to the clicks under way, by id
        self.health = Health(log)
        self.sensors = Synchroniser(self.health)
        self.last: Outcome | None = None
        self.stamp = 0  # of the last frame that was processed
        self._settings, self._publish, self._log = settings, publish, log
        self._frames = FrameBuffer(
            settings.buffer_seconds, settings.buffer_frames, settings.buffer_megabytes
        )
        self._targets = TrackManager(config, settings, self._frames, log, link)
        self._is_watched = is_watched
        self._decoder = LazyDecoder()
        self._lock, self._arrived = threading.Lock(), threading.Event()
        self._taken, self._closed = 0, False
        self._worker = threading.Thread(target=self._work, name="csrdcf", daemon=True)
        self._worker.start()

    def submit(self, stamp: int, frame_id: str, size: int, decode: Callable[[], Frame]) -> None:
        self.health.received()
        self.sensors.depth.note_frame(stamp)
        self._frames.add(stamp, frame_id, size, decode)
        self._arrived.set()

    def start(self, id: str, box: Box, stamp: int) -> Future[str]:
        """See `TrackManager.start`."""
        with self._lock:
            reply = self._targets.start(id, box, stamp)
            self._overrule_clicks(id or self._settings.default_id)
        self._arrived.set()  # it may have more catching up to do
        return reply

    def start_at(
        self, id: str, point: tuple[float, float], stamp: int, choice: int = 0
    ) -> Future[str]:
        """Start from a click. The reply is done once the verifier has answered."""
        if not (self._link and self._config.verifier_model):
            raise ValueError(NEEDS_VERIFIER)
        if (stamped := self._frames.find(stamp)) is None:
            raise ValueError("the click's frame has not arrived")
        frame = stamped.decode()
        read_point(point, frame.width, frame.height)
        reply: Future[str] = Future()
        reply.set_running_or_notify_cancel()
        with self._lock:
            id = self._targets.checked_id(id)
            if not self._click_places.acquire(blocking=False):
                raise ValueError(f"{_MAX_CLICKS} clicks are still being looked at; try again")
            self._overrule_clicks(id)
            self._clicked[id] = reply
        self._clicks.submit(self._take_click, id, stamped, frame, point, choice, reply)
        return reply

    def stop(self, id: str) -> str:
        with self._lock:
            if self._overrule_clicks(id) and id and not self._targets.knows(id):
                return f"stopped {[id]}"
            return self._targets.stop(id)

    def is_camera_silent(self) -> bool:
        """Whether usable frames have come, and have stopped."""
        timeout = self.health.timeout(self._settings.camera_timeout)
        return self.last is not None and self.health.since_processed() >= timeout

    def reconfigure(self, config: TrackerConfig, settings: NodeSettings) -> None:
        with self._lock:
            self._config, self._settings = config, settings
            self._targets.reconfigure(config, settings)

    def close(self) -> None:
        self._closed = True
        self._arrived.set()
        self._worker.join()
        self._clicks.shutdown(wait=False)
        with self._lock:
            self._overrule_clicks("")
            self._targets.close()

    def unverifiable(self) -> list[str]:
        """The targets whose first mask showed something else than their box."""
        targets = list(self._targets.active.values())
        return [
            each.id
            for each in targets
            if each.tracker.config.verifier_model and not each.tracker.is_verifiable()
        ]

    def _overrule_clicks(self, id: str) -> bool:
        """A later request about the same target, or about all, wins. Say whether there were any."""
        overruled = [each for each in self._clicked if id in ("", each)]
        for each in overruled:
            refuse(self._clicked.pop(each), OVERRULED)
        return bool(overruled)

    def _take_click(
        self,
        id: str,
        stamped: Stamped,
        frame: Frame,
        point: tuple[float, float],
        choice: int,
        reply: Future[str],
    ) -> None:
        try:
            if reply.done():
                return
            mask = mask_at(self._link, self._config, frame, point, choice)
            with self._lock:
                if not reply.done():
                    reply.set_result(self._targets.start_on(id, stamped, mask))
        except Exception as error:
            self.health.notice("clicks", f"the click is refused: {error}")
            refuse(reply, str(error))
        finally:
            with self._lock:
                if self._clicked.get(id) is reply:
                    del self._clicked[id]
            self._click_places.release()
            self._arrived.set()

    def _work(self) -> None:
        while not self._closed:
            arrived = self._arrived.wait(min(self._settings.camera_timeout / 4, 0.25))
            try:
                if arrived:
                    self._arrived.clear()
                    self._take_newest()
                    self._catch_up()
                self._announce_silence()
            except Exception:  # a fault of ours must not leave a live node that answers nothing
                self.health.dropped(f"internal error: {traceback.format_exc()}")

    def _take_newest(self) -> None:
        waiting = self._frames.after(self._taken)
        if not waiting:
            return
        before, self._taken = self._taken, waiting[-1].number
        with self._lock:
            spacing = 1.0 if self._is_watched() else self._targets.spacing()
        for stamped in reversed(waiting):
            try:
                frame, size = self._decoder.unpack(stamped, spacing)
                is_idle = self._pass_over(stamped, frame, size)
                frame = None if is_idle else frame or stamped.decode()  # a target has just begun
            except ValueError as error:
                self.health.dropped(str(error))
                continue
            self.health.skipped += stamped.number - before - 1
            if frame is not None:
                self._track(stamped, frame)
            return

    def _pass_over(self, stamped: Stamped, frame: Frame | None, size: tuple[int, int]) -> bool:
        """Answer with no tracks, unless there is a target."""
        began = time.perf_counter()
        with self._lock:
            if is_idle := self._targets.pass_over(stamped):
                self.sensors.watch(stamped, frame, size, self._settings)
                self._answer(Outcome(stamped.stamp, stamped.frame_id, size, [], frame), began)
        return is_idle

    def _catch_up(self) -> None:
        behind = True
        while behind and not self._arrived.is_set():
            with self._lock:
                behind = self._targets.catch_up(0)

    def _track(self, stamped: Stamped, frame: Frame) -> None:
        self.sensors.depth.wait_for(stamped.stamp)
        began, size = time.perf_counter(), (frame.width, frame.height)
        cues, ranging = self.sensors.read(stamped, frame, self._settings)
        with self._lock:
            targets = self._targets
            reports = []
            trackers = {}
            for target in targets.advance(stamped, frame, cues):
                try:
                    reports.append(target.report(ranging))
                    trackers[target.id] = target.tracker
                except Exception as error:
                    targets.fail(target, error)
            if cues.hints:
                held = [r.result.box for r in reports if r.result.state == TrackState.TRACKING]
                self.sensors.hint_checks.compare(cues.hints.boxes, held)
            self.health.notice("targets", targets.failure)
            targets.failure = ""
            outcome = Outcome(
                stamp=stamped.stamp,
                frame_id=stamped.frame_id,
                size=size,
                reports=reports,
                frame=frame,
                trackers=trackers,
                followed=targets.followed,
                clearance=partial(ranging.clearance, size, self._settings.clearance_width),
            )
            self._answer(outcome, began)

    def _answer(self, outcome: Outcome, began: float) -> None:
        self.last, self.stamp = outcome, outcome.stamp
        self.health.processed(time.perf_counter() - began)
        self._publish(outcome)

    def _announce_silence(self) -> None:
        """Report every target LOST, once. The tracks themselves go on when frames return."""
        last, silence = self.last, self.health.since_processed()
        if last is None or last.frame is None or not self.is_camera_silent():
            return
        reports = [
            Report(
                each.id,
                dataclasses.replace(each.result, state=TrackState.LOST, confidence=0.0),
                each.started,
                each.last_seen,
            )
            for each in last.reports
            if each.id in self._targets.active
        ]
        stamp = last.stamp + round(silence * SECOND)
        self.last = Outcome(
            stamp, last.frame_id, last.size, reports, followed=self._targets.followed
        )
        if reports:
            self._publish(self.last)
