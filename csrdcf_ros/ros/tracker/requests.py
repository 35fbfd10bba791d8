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
from csrdcf_ros.robot.tracking.replies import refuse, to_message
from csrdcf_ros.ros.conversions.messages import from_box, from_roi, nanoseconds

_FRAME_TIMEOUT = 2.0  # seconds for which a service waits for the frame of its box


class Requests:
    """A service replies once the target runs, or with the cause. Every outcome is logged.

    Args:
        refusal: says why the node now takes no box, or with True no click; empty if it does.
        explain_silence: says why no frame comes.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        log: Any,
        refusal: Callable[[bool], str],
        explain_silence: Callable[[], str],
    ) -> None:
        self._pipeline = pipeline
        self._log = log
        self._refusal = refusal
        self._explain_silence = explain_silence

    def start(self, id: str, box: Box, header: Any) -> Future[str]:
        return self._request(
            "box", partial(self._pipeline.start, id, box, nanoseconds(header.stamp))
        )

    def on_init(self, target: Any) -> Future[str]:
        return self.start(target.id, from_box(target.box), target.header)

    def on_roi(self, roi: Any) -> None:
        self.start("", from_roi(roi), Header())

    def on_point(self, click: Any) -> None:
        self._click("", click.point, click.header, 0)

    async def on_start(self, request: Any, response: Any) -> Any:
        return await self._serve(partial(self.on_init, request), response)

    async def on_start_point(self, request: Any, response: Any) -> Any:
        click = partial(self._click, request.id, request, request.header, request.choice)
        return await self._serve(click, response)

    async def on_stop(self, request: Any, response: Any) -> Any:
        reply = self._pipeline.stop(request.id)
        while not reply.done():
            await asyncio.sleep(0)
        return _filled(response, reply)

    def _click(self, id: str, point: Any, header: Any, choice: int) -> Future[str]:
        stamp = nanoseconds(header.stamp)
        start = partial(self._pipeline.start_at, id, (point.x, point.y), stamp, choice)
        return self._request("click", start)

    def _request(self, kind: str, start: Callable[[], Future[str]]) -> Future[str]:
        try:
            if refusal := self._refusal(kind == "click"):
                raise ValueError(refusal)
            reply = start()
        except ValueError as error:
            reply = Future()
            refuse(reply, error)
        reply.add_done_callback(partial(self._log_outcome, kind))
        return reply

    def _log_outcome(self, kind: str, reply: Future[str]) -> None:
        if reply.cancelled():
            return
        if error := reply.exception():
            self._log.warning(f"the {kind} is refused: {error}")
        else:
            self._log.info(reply.result())

    async def _serve(self, request: Callable[[], Future[str]], response: Any) -> Any:
        if self._pipeline.is_camera_silent() and not self._refusal(False):
            response.message = self._silence()
            return response
        reply = request()
        deadline = time.monotonic() + _FRAME_TIMEOUT
        while not reply.done():
            if time.monotonic() > deadline and reply.cancel():
                response.message = f"no image with the box's stamp came in {_FRAME_TIMEOUT:g} s"
                if self._pipeline.last is None or self._pipeline.is_camera_silent():
                    response.message = self._silence()
                return response
            await asyncio.sleep(0)  # this only hands back to the executor, and needs no event loop
        return _filled(response, reply)

    def _silence(self) -> str:
        return f"the camera is silent: {self._explain_silence()}"


def _filled(response: Any, reply: Future[str]) -> Any:
    try:
        response.message = reply.result()
        response.success = True
    except ValueError as error:
        response.message = to_message(error)
    return response
