"""Each way to start or stop a target, as a request for the thread that owns the targets."""

from __future__ import annotations

from concurrent.futures import Future
from functools import partial

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.verification import Link
from csrdcf_ros.fusion.click import NEEDS_VERIFIER, mask_at
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.tracking.clicks import Clicks
from csrdcf_ros.robot.tracking.frame_buffer import FrameBuffer
from csrdcf_ros.robot.tracking.request_queue import Request, RequestQueue
from csrdcf_ros.robot.tracking.saved_target import SavedTarget
from csrdcf_ros.robot.tracking.search import ClassPicker, Search, load_picture
from csrdcf_ros.robot.tracking.target_store import TargetStore
from csrdcf_ros.robot.tracking.track_manager import TrackManager


class Starts:
    """Any thread may make a request. Its reply is done once the target runs.

    The topics, the services and the action all come through here.
    """

    def __init__(
        self,
        targets: TrackManager,
        frames: FrameBuffer,
        queue: RequestQueue,
        store: TargetStore,
        link: Link | None,
    ) -> None:
        self.clicks = Clicks(queue)
        self._targets = targets
        self._frames = frames
        self._store = store
        self._link = link

    def box(self, id: str, box: Box, stamp: int) -> Request:
        """Stamp 0 means the frame that is the newest now. To cancel the reply withdraws the box."""
        newest = self._frames.count

        def start(reply: Future[str]) -> None:
            self._targets.start(id, box, stamp, reply, newest)
            self.clicks.overrule(self._targets.full_id(id))

        return start

    def click(
        self, id: str, point: tuple[float, float], stamp: int, choice: int, config: TrackerConfig
    ) -> Request:
        if not (self._link and config.verifier_model):
            raise ValueError(NEEDS_VERIFIER)
        stamped = self._frames.find(stamp)
        if stamped is None:
            raise ValueError("the click's frame has not arrived")

        def find() -> Array:
            return mask_at(self._link, config, stamped.decode(), point, choice)

        def add(reply: Future[str]) -> None:
            name = self._targets.checked_id(id)
            self.clicks.add(name, find, partial(self._targets.start_on, name, stamped), reply)

        return add

    def search(self, id: str, search: Search) -> Request:
        """The target that has the id now is stopped at once.

        Just after a restart, the first search that repeats an earlier one takes its target instead.
        """
        picture = load_picture(search.picture) if search.picture else None

        def note(name: str, reply: Future[str]) -> None:
            if not reply.exception():
                self._store.note_served(name, search)

        def begin(reply: Future[str]) -> None:
            name = self._targets.checked_id(id)
            is_repeated = self._store.was_served(name, search)
            self._store.forget_earlier(name)
            if is_repeated and self._targets.knows(name):
                self._targets.reply_once_started(name, reply)
                return
            reply.add_done_callback(partial(note, name))
            self.clicks.overrule(name)
            origin = SavedTarget(name, picture) if picture else ClassPicker(search)
            self._targets.seek(name, origin, reply)

        return begin

    def running(self, id: str) -> Request:
        """It starts nothing, and is refused if there is no such target."""
        return lambda reply: self._targets.reply_once_started(self._targets.full_id(id), reply)

    def stop(self, id: str) -> Request:
        def stop(reply: Future[str]) -> None:
            was_clicked = self.clicks.overrule(id)
            if id and was_clicked and not self._targets.knows(id):
                reply.set_result(f"stopped {[id]}")
            else:
                reply.set_result(self._targets.stop(id))

        return stop
