"""Serves the page and its WebSocket, on a thread of its own."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from aiohttp import web

from csrdcf_ros.web.access import Access
from csrdcf_ros.web.latest_messages import LatestMessages
from csrdcf_ros.web.viewer import Execute, Viewer

MAX_VIEWERS = 16
MAX_MESSAGE_BYTES = 4096
_HEARTBEAT = 20.0  # seconds
_TRY_LATER = 1013  # a WebSocket's closing code
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Server:
    """`execute` runs in its event loop. `warn` is told why a host or an origin was refused."""

    def __init__(
        self,
        host: str,
        port: int,
        access: Access,
        latest: LatestMessages,
        execute: Execute,
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        self._access = access
        self._latest = latest
        self._execute = execute
        self._warn = warn
        static = (Path(__file__).parent / "static").iterdir()
        self._files = {path.name: path.read_bytes() for path in static if path.suffix in _TYPES}
        self._viewers: set[Viewer] = set()
        self._loop = asyncio.new_event_loop()
        self._runner = self._loop.run_until_complete(self._listen(host, port))
        self.port: int = self._runner.addresses[0][1]
        latest.on_post = lambda: self._loop.call_soon_threadsafe(self._wake)
        self._thread = threading.Thread(target=self._loop.run_forever, name="web", daemon=True)
        self._thread.start()

    def run(self, work: Coroutine[Any, Any, None]) -> Future[None]:
        """Begin it in the server's event loop."""
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def close(self) -> None:
        self._latest.on_post = lambda: None
        self.run(self._shut()).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _listen(self, host: str, port: int) -> web.AppRunner:
        application = web.Application(client_max_size=MAX_MESSAGE_BYTES)
        application.router.add_get("/{name:.*}", self._on_request)
        runner = web.AppRunner(application, access_log=None)  # a log would hold the token
        await runner.setup()
        try:
            await web.TCPSite(runner, host, port).start()
        except OSError as error:
            await runner.cleanup()
            raise ValueError(
                f"cannot listen on {host} port {port} ({error.strerror}); set another host or port"
            ) from None
        return runner

    async def _shut(self) -> None:
        for connection in self._runner.server.connections if self._runner.server else ():
            if connection.transport:
                connection.transport.abort()  # a stalled viewer would never answer a goodbye
        await self._runner.cleanup()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    def _wake(self) -> None:
        for viewer in self._viewers:
            viewer.wake.set()

    def _count(self) -> None:
        self._latest.viewers = len(self._viewers)
        self._latest.debug_viewers = sum(viewer.debug for viewer in self._viewers)

    async def _on_request(self, request: web.Request) -> Any:
        # A reverse proxy may leave its sub-path in front.
        name = request.path.rpartition("/")[2] or "index.html"
        headers = request.headers
        if refusal := self._access.refusal(headers.get("Host", ""), headers.get("Origin")):
            self._warn(f"refused a request: {refusal}")
            raise web.HTTPForbidden(text=refusal)
        if name in ("index.html", "ws") and not self._access.admits(request.query.get("token", "")):
            raise web.HTTPForbidden(text="open the address with the token that web_node printed")
        if name == "ws":
            return await self._on_viewer(request)
        if name not in self._files:
            raise web.HTTPNotFound
        kind = _TYPES[Path(name).suffix]
        return web.Response(body=self._files[name], content_type=kind, headers=_HEADERS)

    async def _on_viewer(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(
            heartbeat=_HEARTBEAT, max_msg_size=MAX_MESSAGE_BYTES, compress=False
        )
        await socket.prepare(request)
        if len(self._viewers) >= MAX_VIEWERS:
            reason = f"the limit of {MAX_VIEWERS} viewers is reached"
            await socket.close(code=_TRY_LATER, message=reason.encode())
            return socket
        viewer = Viewer(socket, self._latest, self._execute)
        self._viewers.add(viewer)
        try:
            self._count()
            await viewer.serve(self._count)
        finally:
            self._viewers.remove(viewer)
            self._count()
        return socket
