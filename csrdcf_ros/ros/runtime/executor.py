"""Hands messages to their callbacks at a small part of the cost of rclpy's executor.

That one walks all of a node's entities in Python, twice for each message.
"""

from __future__ import annotations

import inspect
from collections import deque
from collections.abc import Coroutine
from typing import Any, NamedTuple

from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation

_POLL = 0.005  # seconds between two looks at a reply that is not ready
_MAX_REQUESTS = 256  # that are taken at once


class _Request(NamedTuple):
    service: Any
    message: Any
    info: Any


class QuickExecutor(SingleThreadedExecutor):
    """It takes messages as `rclpy.wait_for_message` does.

    Requests are served in the order in which they came, also to different services, where rclpy
    would go by the order of the services. A service's callback may be a coroutine.

    It suits a node which only this thread gives new entities, and which has no clients.
    """

    def __init__(self) -> None:
        super().__init__()
        self._replies: deque[Coroutine[Any, Any, None]] = deque()

    def spin_once(self, timeout_sec: Any = None) -> None:
        (node,) = self.get_nodes()
        subscriptions = list(node.subscriptions)
        timers = list(node.timers)
        services = list(node.services)
        waits = self._wait(subscriptions, timers, services, _POLL if self._replies else timeout_sec)
        ready = waits.get_ready_entities("subscription")
        for each in subscriptions:
            if each.handle.pointer in ready and (
                taken := each.handle.take_message(each.msg_type, each.raw)
            ):
                each.callback(taken[0])
        if waits.get_ready_entities("service"):
            self._replies.extend(_serve(node, each) for each in _take_requests(services))
        self._advance_replies()
        due = waits.get_ready_entities("timer")
        for timer in timers:
            if timer.handle.pointer in due and timer in node.timers:
                timer.handle.call_timer()
                timer.callback()

    def _advance_replies(self) -> None:
        for _ in range(len(self._replies)):
            reply = self._replies.popleft()
            try:
                reply.send(None)
            except StopIteration:
                continue
            self._replies.append(reply)

    def _wait(
        self, subscriptions: list[Any], timers: list[Any], services: list[Any], seconds: float
    ) -> Any:
        counts = len(subscriptions), 0, len(timers), 0, len(services), 0
        waits = rclpy_implementation.WaitSet(*counts, self.context.handle)
        waits.clear_entities()
        for each in subscriptions:
            waits.add_subscription(each.handle)
        for each in timers:
            waits.add_timer(each.handle)
        for each in services:
            waits.add_service(each.handle)
        waits.wait(round(seconds * 1e9))
        return waits


def _take_requests(services: list[Any]) -> list[_Request]:
    """All that wait, oldest first. A last round that finds none shows that none was missed."""
    requests: list[_Request] = []
    while len(requests) < _MAX_REQUESTS:
        taken = [
            _Request(each, *each.handle.service_take_request(each.srv_type.Request))
            for each in services
        ]
        taken = [each for each in taken if each.info is not None]
        if not taken:
            break
        requests += taken
    return sorted(requests, key=lambda each: each.info.received_timestamp)


async def _serve(node: Any, request: _Request) -> None:
    """A lifecycle transition may have destroyed the service meanwhile."""
    service = request.service
    if service not in node.services:
        return
    response = service.callback(request.message, service.srv_type.Response())
    if inspect.isawaitable(response):
        response = await response
    if service in node.services:
        service.send_response(response, request.info)
