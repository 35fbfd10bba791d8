"""The boxes, clicks and stops that the tracker node gets, and its replies to them."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from std_msgs.msg import Header

from csrdcf_ros.core.box import Box
from csrdcf_ros.robot.tracking.pipeline import Pipeline
from csrdcf_ros.robot.tracking.replies import refused, to_message
from csrdcf_ros.ros.conversions.messages import from_box, from_roi, nanoseconds

_FRAME_TIMEOUT = 2.0  # seconds for which a service waits for the frame of its box


class Requests:
    """A service replies once the target runs, or with the cause. Every outcome is logged.

    Args:
        refusal: says why the node now takes no "box", or no "click"; empty if it does.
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

    def start(self, id: str, box: Box, header: Any) -> None:
        self._box(id, box, header).add_done_callback(partial(self._log_outcome, "box"))

    def on_init(self, target: Any) -> None:
        self.start(target.id, from_box(target.box), target.header)

    def on_roi(self, roi: Any) -> None:
        self.start("", from_roi(roi), Header())

    def on_point(self, click: Any) -> None:
        reply = self._click("", click.point, click.header, choice=0)
        reply.add_done_callback(partial(self._log_outcome, "click"))

    async def on_start(self, request: Any, response: Any) -> Any:
        box = partial(self._box, request.id, from_box(request.box), request.header)
        return await self._serve("box", box, response)

    async def on_start_point(self, request: Any, response: Any) -> Any:
        click = partial(self._click, request.id, request, request.header, request.choice)
        return await self._serve("click", click, response)

    async def on_stop(self, request: Any, response: Any) -> Any:
        reply = self._pipeline.stop(request.id)
        while not reply.done():
            await asyncio.sleep(0)
        return _filled(response, reply)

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

    async def _serve(self, kind: str, request: Callable[[], Future[str]], response: Any) -> Any:
        reply = await self._outcome(request)
        self._log_outcome(kind, reply)
        return _filled(response, reply)

    async def _outcome(self, request: Callable[[], Future[str]]) -> Future[str]:
        """Give the reply once it is done, or withdraw a box whose frame does not come."""
        if self._pipeline.is_camera_silent() and not self._refusal("box"):
            return refused(self._silence())
        reply = request()
        deadline = time.monotonic() + _FRAME_TIMEOUT
        while not reply.done():
            if time.monotonic() > deadline and reply.cancel():
                if self._pipeline.last is None or self._pipeline.is_camera_silent():
                    return refused(self._silence())
                return refused(f"no image with the box's stamp came in {_FRAME_TIMEOUT:g} s")
            await asyncio.sleep(0)  # this only hands back to the executor, and needs no event loop
        return reply

    def _silence(self) -> str:
        return f"the camera is silent: {self._explain_silence()}"


def _filled(response: Any, reply: Future[str]) -> Any:
    try:
        response.message = reply.result()
        response.success = True
    except ValueError as error:
        response.message = to_message(error)
    return response
