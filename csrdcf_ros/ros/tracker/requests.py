"""The requests that the tracker node gets about its targets, and its replies to them."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple

from std_msgs.msg import Header

from csrdcf_ros.core.box import Box
from csrdcf_ros.robot.tracking.pipeline import Pipeline
from csrdcf_ros.robot.tracking.replies import refused, to_message
from csrdcf_ros.robot.tracking.request_queue import Request
from csrdcf_ros.robot.tracking.search import Search
from csrdcf_ros.ros.conversions.messages import from_box, from_roi, nanoseconds
from csrdcf_ros.ros.runtime.services import Respond

_FRAME_TIMEOUT = 2.0  # seconds for which a service waits for the frame of its box


class _Open(NamedTuple):
    """A service call that waits for its outcome."""

    deadline: float  # for its frame, on the steady clock
    reply: Future[str]


class Requests:
    """A service replies once the target runs, or with the cause. Every outcome is logged.

    Args:
        refusal: says why the node now takes no "box", "click" or "class"; empty if it does.
        explain_silence: says why no frame comes.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        log: Any,
        refusal: Callable[[str], str],
        explain_silence: Callable[[], str],
    ) -> None:
        self._pipeline = pipeline
        self._log = log
        self._refusal = refusal
        self._explain_silence = explain_silence
        self._open: list[_Open] = []

    def start(self, id: str, box: Box, header: Any) -> None:
        self._box(id, box, header).add_done_callback(partial(self._log_outcome, "box"))

    def on_init(self, target: Any) -> None:
        self.start(target.id, from_box(target.box), target.header)

    def on_roi(self, roi: Any) -> None:
        self.start("", from_roi(roi), Header())

    def on_point(self, click: Any) -> None:
        reply = self._click("", click.point, click.header, choice=0)
        reply.add_done_callback(partial(self._log_outcome, "click"))

    def on_start(self, request: Any, respond: Respond) -> None:
        box = partial(self._box, request.id, from_box(request.box), request.header)
        self._serve("box", box, respond)

    def on_start_point(self, request: Any, respond: Respond) -> None:
        click = partial(self._click, request.id, request, request.header, request.choice)
        self._serve("click", click, respond)

    def on_search(self, request: Any, respond: Respond) -> None:
        kind = "class" if request.class_id else "box"
        reply = self._request(kind, lambda: self._pipeline.search(request.id, _search_of(request)))
        reply.add_done_callback(partial(self._finish, "search", respond))

    def of_goal(self, goal: Any) -> Request:
        """Give what starts the target of an action's goal, or raise ValueError."""
        box = from_box(goal.box)
        point = goal.point.x, goal.point.y
        given = {
            "box": any(box),
            "click": any(point),
            "class": goal.class_id,
            "picture": goal.picture,
        }
        kinds = [kind for kind, value in given.items() if value]
        if len(kinds) > 1:
            raise ValueError("expected only one of box, point, class_id and picture")
        if refusal := self._refusal(kinds[0] if kinds else "box"):
            raise ValueError(refusal)
        starts = self._pipeline.starts
        stamp = nanoseconds(goal.header.stamp)
        if given["box"]:
            return starts.box(goal.id, box, stamp)
        if given["click"]:
            return starts.click(goal.id, point, stamp, 0, self._pipeline.config)
        return starts.search(goal.id, _search_of(goal)) if kinds else starts.running(goal.id)

    def on_stop(self, request: Any, respond: Respond) -> None:
        self._pipeline.stop(request.id).add_done_callback(partial(_respond, respond))

    def on_confirm(self, request: Any, respond: Respond) -> None:
        reply = self._request("box", partial(self._pipeline.confirm, request.id))
        reply.add_done_callback(partial(self._finish, "confirmation", respond))

    def expire(self) -> None:
        """Withdraw the boxes whose frames have not come in time. Call it regularly."""
        now = time.monotonic()
        for each in self._open:
            if now > each.deadline:
                each.reply.cancel()
        self._open = [each for each in self._open if not each.reply.done()]

    def _box(self, id: str, box: Box, header: Any) -> Future[str]:
        start = partial(self._pipeline.start, id, box, nanoseconds(header.stamp))
        return self._request("box", start)

    def _click(self, id: str, point: Any, header: Any, choice: int) -> Future[str]:
        stamp = nanoseconds(header.stamp)
        start = partial(self._pipeline.start_at, id, (point.x, point.y), stamp, choice)
        return self._request("click", start)

    def _request(self, kind: str, start: Callable[[], Future[str]]) -> Future[str]:
        if refusal := self._refusal(kind):
            return refused(refusal)
        try:
            return start()
        except ValueError as error:
            return refused(error)

    def _log_outcome(self, kind: str, reply: Future[str]) -> None:
        if error := reply.exception():
            self._log.warning(f"the {kind} is refused: {error}")
        else:
            self._log.info(reply.result())

    def _serve(self, kind: str, request: Callable[[], Future[str]], respond: Respond) -> None:
        if self._pipeline.is_camera_silent() and not self._refusal("box"):
            reply = refused(self._silence())
        else:
            reply = request()
        self._open.append(_Open(time.monotonic() + _FRAME_TIMEOUT, reply))
        reply.add_done_callback(partial(self._finish, kind, respond))

    def _finish(self, kind: str, respond: Respond, reply: Future[str]) -> None:
        if reply.cancelled():
            reply = refused(self._explain_missing_frame())
        self._log_outcome(kind, reply)
        _respond(respond, reply)

    def _explain_missing_frame(self) -> str:
        if self._pipeline.last is None or self._pipeline.is_camera_silent():
            return self._silence()
        return f"no image with the box's stamp came in {_FRAME_TIMEOUT:g} s"

    def _silence(self) -> str:
        return f"the camera is silent: {self._explain_silence()}"


def _search_of(request: Any) -> Search:
    return Search.checked(request.class_id, request.class_choice, request.picture)


def _respond(respond: Respond, reply: Future[str]) -> None:
    try:
        message = reply.result()
    except ValueError as error:
        respond(success=False, message=to_message(error))
    else:
        respond(success=True, message=message)
