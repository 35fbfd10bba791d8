"""One browser's connection. It confirms each packet, so a slow one only loses frames."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Awaitable, Callable

from aiohttp import WSMsgType, web

from csrdcf_ros.web.commands import Command, Watch, read_command
from csrdcf_ros.web.latest_messages import DEBUG_VIEWS, LatestMessages, packet

_UNCONFIRMED = 4
_MAX_WAITING_COMMANDS = 4
_INTERVAL = 0.002  # seconds after each message, which bounds what a flood can cost


class Viewer:
    def __init__(
        self,
        socket: web.WebSocketResponse,
        latest: LatestMessages,
        execute: Callable[[Command], Awaitable[str]],
    ) -> None:
        self.socket = socket
        self.debug = False
        self.wake = asyncio.Event()
        self._latest = latest
        self._execute = execute
        self._credit = _UNCONFIRMED
        self._sent: dict[str, bytes] = {}  # the kind that has waited longest comes first
        self._commands: asyncio.Queue[Command] = asyncio.Queue(_MAX_WAITING_COMMANDS)
        self._reply = b""

    async def serve(self, on_watch: Callable[[], None]) -> None:
        tasks = [asyncio.create_task(job) for job in (self._send(), self._carry_out())]
        try:
            async for message in self.socket:
                if message.type == WSMsgType.TEXT:
                    self._take(message.data)
                    on_watch()
                await asyncio.sleep(_INTERVAL)
        finally:
            for task in tasks:
                task.cancel()

    def _take(self, text: str) -> None:
        self.wake.set()
        if text == "next":
            self._credit = min(self._credit + 1, _UNCONFIRMED)
            return
        try:
            command = read_command(text)
            if isinstance(command, Watch):
                self.debug = command.debug
            else:
                self._commands.put_nowait(command)
        except ValueError as error:
            self._answer(False, str(error))
        except asyncio.QueueFull:
            self._answer(False, "earlier requests are still under way; try again")

    def _answer(self, success: bool, message: str) -> None:
        self._reply = packet("reply", {"success": success, "message": message})
        self.wake.set()

    async def _carry_out(self) -> None:
        while True:
            try:
                self._answer(True, await self._execute(await self._commands.get()))
            except ValueError as error:
                self._answer(False, str(error))

    def _next(self) -> bytes:
        if self._reply:
            reply = self._reply
            self._reply = b""
            return reply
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
