"""Hands messages to their callbacks at a small part of the cost of rclpy's executor.

That one walks all of a node's entities in Python, twice for each message.
"""

from __future__ import annotations

from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation


class QuickExecutor(SingleThreadedExecutor):
    """It takes messages as `rclpy.wait_for_message` does, and leaves all else to its base.

    It suits a node with plain callbacks, which only this thread gives new entities. A client's
    answer or an event waits for the next timer, service or timeout.
    """

    def spin_once(self, timeout_sec: Any = None) -> None:
        (node,) = self.get_nodes()
        subscriptions, timers = list(node.subscriptions), list(node.timers)
        ready, is_all = self._wait(subscriptions, timers, list(node.services), timeout_sec)
        for each in subscriptions:
            if each.handle.pointer in ready and (
                taken := each.handle.take_message(each.msg_type, each.raw)
            ):
                each.callback(taken[0])
        if not is_all:
            super().spin_once(0)

    def _wait(
        self, subscriptions: list[Any], timers: list[Any], services: list[Any], seconds: float
    ) -> tuple[list[int], bool]:
        """The subscriptions that have a message, and whether those are all that there is to do."""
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
        ready, *others = map(waits.get_ready_entities, ("subscription", "timer", "service"))
        return ready, bool(ready) and not any(others)
