"""Services whose requests are served in the order in which they came, and answered when done."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

Respond = Callable[..., None]  # takes the response's fields; any thread may call it
Serve = Callable[[Any, Respond], None]  # takes the request

_MAX_WAITING = 256  # requests; so many are served even if more keep coming


class _Waiting(NamedTuple):
    received: int  # nanoseconds
    serve: Callable[[], None]


class OrderedServices:
    """rclpy's executor takes requests in the order of the services, so a stop can pass a start.

    A request's time of arrival shows only in the header that the executor gives to
    `send_response`. So each callback returns its request, and `send_response` puts that aside.
    They are served once a whole round of the executor has found no further one.
    """

    def __init__(self, node: Any) -> None:
        self._node = node
        self._services: list[Any] = []
        self._waiting: list[_Waiting] = []
        self._counted = 0  # requests that were waiting in the executor's last round
        self._next_round = node.create_guard_condition(self._on_round)

    def add(self, kind: Any, name: str, serve: Serve) -> None:
        service = self._node.create_service(kind, name, lambda request, _: request)
        send = service.send_response

        def respond(header: Any, **fields: Any) -> None:
            send(kind.Response(**fields), header)

        def put_aside(request: Any, header: Any) -> None:
            call = partial(serve, request, partial(respond, header))
            self._waiting.append(_Waiting(header.received_timestamp, call))
            self._next_round.trigger()

        service.send_response = put_aside
        self._services.append(service)

    def serve_waiting(self) -> None:
        self._waiting.sort(key=lambda each: each.received)
        self._counted = 0
        while self._waiting:
            self._waiting.pop(0).serve()

    def close(self) -> None:
        for service in self._services:
            self._node.destroy_service(service)
        self._node.destroy_guard_condition(self._next_round)

    def _on_round(self) -> None:
        if self._counted < len(self._waiting) < _MAX_WAITING:
            self._counted = len(self._waiting)
            self._next_round.trigger()
        else:
            self.serve_waiting()
