"""One browser's connection. It confirms each packet, so a slow one only loses frames."""

from __future__ import annotations

import asyncio
import contextlib
import traceback
from collections.abc import Awaitable, Callable
from functools import partial

from aiohttp import WSMsgType, web

from csrdcf_ros.web.commands import Cancel, Command, Stop, Watch, read_command, read_fields
from csrdcf_ros.web.job import Done, Job
from csrdcf_ros.web.latest_messages import DEBUG_VIEWS, LatestMessages, packet
from csrdcf_ros.web.wording import for_operator

Execute = Callable[[Command, Job], Awaitable[Done]]  # a refusal is a ValueError

MAX_PENDING = 8  # commands; there is room for as many stops again
_UNCONFIRMED = 4
_MAX_REPLIES = 64  # that wait for a viewer which takes none
_INTERVAL = 0.002  # seconds after each message, which bounds what a flood can cost


class Viewer:
    """Its commands begin in their order, and none waits for another to end."""

    def __init__(
        self, socket: web.WebSocketResponse, latest: LatestMessages, execute: Execute
    ) -> None:
        self.socket = socket
        self.debug = False
        self.wake = asyncio.Event()
        self._latest = latest
        self._execute = execute
        self._credit = _UNCONFIRMED
        self._sent: dict[str, bytes] = {}  # the kind that has waited longest comes first
        self._pending: dict[asyncio.Task[None], tuple[int, Job]] = {}  # with their numbers
        self._replies: dict[int, bytes] = {}  # the newest state of each command

    async def serve(self, on_watch: Callable[[], None]) -> None:
        sender = asyncio.create_task(self._send())
        try:
            async for message in self.socket:
                if message.type == WSMsgType.TEXT:
                    self._take(message.data)
                    on_watch()
                await asyncio.sleep(_INTERVAL)
        finally:
            sender.cancel()
            for _, job in self._pending.values():
                job.withdraw("the viewer has left")

    def _take(self, text: str) -> None:
        self.wake.set()
        if text == "next":
            self._credit = min(self._credit + 1, _UNCONFIRMED)
            return
        number = 0
        try:
            number, fields = read_fields(text)
            command = read_command(fields)
            if isinstance(command, Watch):
                self.debug = command.debug
            elif isinstance(command, Cancel):
                self._cancel(number)
            else:
                self._begin(number, command)
        except ValueError as error:
            self._refuse(number, str(error))

    def _begin(self, number: int, command: Command) -> None:
        if len(self._pending) >= MAX_PENDING * (2 if isinstance(command, Stop) else 1):
            raise ValueError("earlier commands are still under way; try again")
        job = Job(partial(self._show_progress, number))
        task = asyncio.create_task(self._carry_out(number, command, job))
        self._pending[task] = number, job
        task.add_done_callback(self._pending.pop)

    def _cancel(self, number: int) -> None:
        for each, job in self._pending.values():
            if each == number:
                job.withdraw("you have cancelled it")

    async def _carry_out(self, number: int, command: Command, job: Job) -> None:
        try:
            done = await self._execute(command, job)
        except ValueError as error:
            self._refuse(number, str(error))
        except Exception as error:  # a fault of ours must not leave it pending for ever
            traceback.print_exc()
            self._refuse(number, f"internal error: {error!r:.200}")
        else:
            self._reply(number, "reply", success=True, message=done.message, undo=done.undo)

    def _show_progress(self, number: int, words: str, share: float | None) -> None:
        self._reply(number, "progress", message=words, share=share)

    def _refuse(self, number: int, reason: str) -> None:
        self._reply(number, "reply", success=False, message=for_operator(reason))

    def _reply(self, number: int, kind: str, **content: object) -> None:
        self._replies[number] = packet(kind, {"number": number, **content})
        if len(self._replies) > _MAX_REPLIES:
            del self._replies[next(iter(self._replies))]
        self.wake.set()

    def _next(self) -> bytes:
        if self._replies:
            return self._replies.pop(next(iter(self._replies)))
        packets = self._latest.packets
        sent = self._sent
        for kind in (*(packets.keys() - sent.keys()), *sent):
            newest = packets.get(kind)
            if newest and newest is not sent.get(kind) and (self.debug or kind not in DEBUG_VIEWS):
                sent.pop(kind, None)
                sent[kind] = newest
                return newest
        return b""

    async def _send(self) -> None:
        with contextlib.suppress(ConnectionError):
            while True:
                self.wake.clear()
                while self._credit and (data := self._next()):
                    self._credit -= 1
                    await self.socket.send_bytes(data)
                await self.wake.wait()
