"""From arriving frames to reports, on a worker thread. The newest frame wins."""

from __future__ import annotations

import dataclasses
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.result import Cause, TrackState
from csrdcf_ros.core.verification import Link
from csrdcf_ros.robot.sensing.synchroniser import Synchroniser
from csrdcf_ros.robot.state_file import StateFile
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, FrameBuffer, Stamped
from csrdcf_ros.robot.tracking.goals import Goal, Goals
from csrdcf_ros.robot.tracking.health import Health
from csrdcf_ros.robot.tracking.lazy_decoder import LazyDecoder
from csrdcf_ros.robot.tracking.request_queue import Request, RequestQueue
from csrdcf_ros.robot.tracking.search import Search
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.starts import Starts
from csrdcf_ros.robot.tracking.target_store import TargetStore
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.robot.tracking.track_manager import TrackManager
from csrdcf_ros.tracker import Tracker

_MAX_SLEEP = 0.25  # seconds between two looks at a silent camera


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
    """Everything that the tracker node does between its messages. Any thread may call it.

    The worker thread alone touches the targets, so no call waits for a frame. It serves the
    requests in their order, before each frame. See `replies.py` for what they give.

    Args:
        is_watched: whether someone wants to see the whole picture.
        link: the way to `verifier_node`.
        state_file: where the targets are kept through a restart.

    Attributes:
        stamp: of the last frame that was processed.
    """

    def __init__(
        self,
        config: TrackerConfig,
        settings: NodeSettings,
        publish: Callable[[Outcome], None],
        log: Any,
        is_watched: Callable[[], bool] = bool,
        link: Link | None = None,
        state_file: StateFile | None = None,
    ) -> None:
        self.health = Health(log)
        self.sensors = Synchroniser(self.health)
        self.sensors.ignored.load(config.ignore_mask)
        self.last: Outcome | None = None
        self.stamp = 0
        self.config = config
        self._settings = settings
        self._publish = publish
        self._is_watched = is_watched
        self._log = log
        self._frames = FrameBuffer(
            settings.buffer_seconds, settings.buffer_frames, settings.buffer_megabytes
        )
        self._targets = TrackManager(
            config, settings, self._frames, log, link, self.sensors.ignored
        )
        self._decoder = LazyDecoder()
        self._wake = threading.Event()
        self._requests = RequestQueue(self._wake)
        self._store = TargetStore(state_file, partial(self.health.notice, "state_directory"))
        self.starts = Starts(self._targets, self._frames, self._requests, self._store, link)
        self._goals = Goals(self._targets, self.starts)
        self._restore()
        self._taken = 0  # the number of the last frame that the worker took
        self._is_closed = False
        self._worker = threading.Thread(target=self._work, name="csrdcf", daemon=True)
        self._worker.start()

    def submit(self, stamp: int, frame_id: str, size: int, decode: Callable[[], Frame]) -> None:
        self.health.received()
        self.sensors.depth.note_frame(stamp)
        self._frames.add(stamp, frame_id, size, decode)
        self._wake.set()

    def start(self, id: str, box: Box, stamp: int) -> Future[str]:
        return self._requests.ask(self.starts.box(id, box, stamp))

    def start_at(
        self, id: str, point: tuple[float, float], stamp: int, choice: int = 0
    ) -> Future[str]:
        reply = self._requests.ask(self.starts.click(id, point, stamp, choice, self.config))
        reply.add_done_callback(self._note_click)
        return reply

    def search(self, id: str, search: Search) -> Future[str]:
        """The reply is done once the search has begun, and the log tells how it ends."""
        request = self.starts.search(id, search)

        def begin(reply: Future[str]) -> None:
            request(self._logged_reply())
            reply.set_result(f"searching for {search}")

        return self._requests.ask(begin)

    def stop(self, id: str) -> Future[str]:
        return self._requests.ask(self.starts.stop(id))

    def add_goal(self, goal: Goal, request: Request) -> None:
        self._requests.add(lambda _: self._goals.add(goal, request), Future())

    def cancel_goal(self, goal: Goal) -> None:
        self._requests.add(lambda _: self._goals.cancel(goal), Future())

    def abandon_goals(self) -> None:
        self._requests.add(lambda _: self._goals.abandon(), Future())

    def confirm(self, id: str) -> Future[str]:
        return self._requests.ask(lambda reply: reply.set_result(self._targets.confirm(id)))

    def reconfigure(self, config: TrackerConfig, settings: NodeSettings) -> None:
        self.sensors.ignored.load(config.ignore_mask)
        self.config = config
        self._settings = settings
        self._requests.add(lambda _: self._targets.reconfigure(config, settings), Future())

    def is_camera_silent(self) -> bool:
        """Whether usable frames have come, and have stopped."""
        silence = self.health.since_processed()
        if self.last is None or silence < self._settings.camera_timeout:
            return False
        return silence >= self.health.timeout(self._settings.camera_timeout)

    def unverifiable(self) -> list[str]:
        """Give the targets whose first mask showed something else than their box."""
        targets = list(self._targets.active.values())
        return [each.id for each in targets if not each.tracker.is_verifiable()]

    def close(self) -> None:
        if self._is_closed:
            return
        self._is_closed = True
        self._wake.set()
        self._worker.join()
        self._requests.close()
        self._store.close(self._targets.saved())
        self._goals.abandon()
        self.starts.clicks.close()
        self._targets.close()

    def _restore(self) -> None:
        """Bring back the saved targets, and begin the search that the settings ask for."""
        settings = self._settings
        search = None
        request = None
        if settings.start_class or settings.start_picture:
            search = Search.checked(
                settings.start_class, settings.class_choice, settings.start_picture
            )
            request = self.starts.search("", search)
        for saved in self._store.load():
            self._targets.seek(saved.id, saved, self._logged_reply())
        if search and self._store.was_served(settings.default_id, search):
            self._log.info(f"no search for {search} begins, since this is a restart")
        elif request:
            self._log.info(f"searching for {search}")
            request(self._logged_reply())

    def _logged_reply(self) -> Future[str]:
        """Give a reply for a start that nobody waits for."""

        def log(reply: Future[str]) -> None:
            if error := reply.exception():
                self._log.warning(f"a target has not started: {error}")
            else:
                self._log.info(reply.result())

        reply: Future[str] = Future()
        reply.add_done_callback(log)
        return reply

    def _note_click(self, reply: Future[str]) -> None:
        """A click from a topic has no other way to tell of its failure."""
        if not reply.cancelled() and reply.exception():
            self.health.notice("clicks", f"the click is refused: {reply.exception()}")

    def _work(self) -> None:
        while not self._is_closed:
            has_work = self._wake.wait(min(self._settings.camera_timeout / 4, _MAX_SLEEP))
            try:
                if has_work:
                    self._wake.clear()
                    waiting = self._frames.after(self._taken)
                    self._requests.serve()  # all that came before those frames
                    self._take_newest(waiting)
                    self._catch_up()
                self._announce_silence()
                if self._goals:
                    self._goals.review(self.is_camera_silent(), self.last is not None)
                if self._store.is_on:
                    self._store.keep(self._targets.members(), self._targets.saved)
            except Exception:  # a fault of ours must not leave a live node that answers nothing
                self.health.dropped(f"internal error: {traceback.format_exc()}")

    def _take_newest(self, waiting: list[Stamped]) -> None:
        """Answer the newest frame that can be decoded."""
        if not waiting:
            return
        before = self._taken
        self._taken = waiting[-1].number
        spacing = 1.0 if self._is_watched() else self._targets.spacing()
        for stamped in reversed(waiting):
            try:
                frame, size = self._decoder.unpack(stamped, spacing)
            except ValueError as error:
                self.health.dropped(str(error))
                continue
            self.health.skipped += stamped.number - before - 1
            if self._targets.pass_over(stamped) or frame is None:
                self._answer_idle(stamped, frame, size)
            else:
                self._track(stamped, frame)
            return

    def _answer_idle(self, stamped: Stamped, frame: Frame | None, size: tuple[int, int]) -> None:
        began = time.perf_counter()
        self.sensors.watch(stamped, frame, size, self._settings)
        self._answer(Outcome(stamped.stamp, stamped.frame_id, size, [], frame), began)

    def _catch_up(self) -> None:
        """Bring the late targets on, until there is other work."""
        is_behind = True
        while is_behind and not self._wake.is_set():
            is_behind = self._targets.catch_up(0)

    def _track(self, stamped: Stamped, frame: Frame) -> None:
        self.sensors.depth.wait_for(stamped.stamp)
        began = time.perf_counter()
        size = frame.width, frame.height
        cues, ranging = self.sensors.read(stamped, frame, self._settings)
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
            held = [each.result.box for each in reports if each.result.state == TrackState.TRACKING]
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
        if self._goals:
            self._goals.report(reports)
        if self._store.is_on and not ranging.caution:
            for target in targets.active.values():
                target.take_picture(frame, cues)

    def _answer(self, outcome: Outcome, began: float) -> None:
        self.last = outcome
        self.stamp = outcome.stamp
        self.health.processed(time.perf_counter() - began)
        self._publish(outcome)

    def _announce_silence(self) -> None:
        """Report every target LOST, once. The tracks themselves go on when frames return."""
        last = self.last
        if last is None or last.frame is None or not self.is_camera_silent():
            return
        reports = [
            Report(
                id=each.id,
                result=dataclasses.replace(
                    each.result, state=TrackState.LOST, confidence=0.0, cause=Cause.NO_SIGNAL
                ),
                started=each.started,
                last_seen=each.last_seen,
            )
            for each in last.reports
            if each.id in self._targets.active
        ]
        self.last = Outcome(
            stamp=last.stamp + round(self.health.since_processed() * SECOND),
            frame_id=last.frame_id,
            size=last.size,
            reports=reports,
            followed=self._targets.followed,
        )
        if reports:
            self._publish(self.last)
