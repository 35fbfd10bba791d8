"""Subscriptions that match their publisher's quality of service, whenever it appears."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

MATCH_SECONDS = 0.25


def publisher(node: Any, kind: Any, topic: str, depth: int = 10) -> Any:
    """A reliable publisher, which suits any subscriber.

    It has no event handlers: the executor would visit each of them, in Python, for every frame.
    """
    quiet = PublisherEventCallbacks(use_default_callbacks=False)
    return node.create_publisher(kind, topic, depth, event_callbacks=quiet)


def subscription(
    node: Any, kind: Any, topic: str, callback: Callable[[Any], None], depth: int
) -> Any:
    """A reliable subscription, for one of our own publishers. It has no event handlers either."""
    quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
    return node.create_subscription(kind, topic, callback, depth, event_callbacks=quiet)


class MatchedSubscription:
    """Reliable if the publishers are, since best effort loses most large messages.

    The owner calls `match` every MATCH_SECONDS.

    Args:
        topic: a name that is resolved already.
        latched: also take the last message of a publisher that keeps it.
        raw: give the callback the serialised bytes.
    """

    def __init__(
        self,
        node: Any,
        kind: Any,
        topic: str,
        callback: Callable[[Any], None],
        depth: int = 5,
        latched: bool = False,
        raw: bool = False,
    ) -> None:
        self.topic = topic
        self.best_effort = False
        self._node = node
        self._kind = kind
        self._callback = callback
        self._depth = depth
        self._latched = latched
        self._raw = raw
        self._subscription: Any = None
        self._policies: tuple[Any, Any] | None = None
        self.match()

    def match(self) -> None:
        offers = [each.qos_profile for each in self._node.get_publishers_info_by_topic(self.topic)]
        self.best_effort = any(each.reliability == ReliabilityPolicy.BEST_EFFORT for each in offers)
        kept = {each.durability for each in offers} == {DurabilityPolicy.TRANSIENT_LOCAL}
        policies = (
            ReliabilityPolicy.BEST_EFFORT if self.best_effort else ReliabilityPolicy.RELIABLE,
            DurabilityPolicy.TRANSIENT_LOCAL
            if self._latched and kept
            else DurabilityPolicy.VOLATILE,
        )
        if policies == self._policies:
            return
        self.close()
        self._policies = policies
        self._subscription = self._node.create_subscription(
            self._kind,
            self.topic,
            self._callback,
            QoSProfile(depth=self._depth, reliability=policies[0], durability=policies[1]),
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
            raw=self._raw,
        )

    def close(self) -> None:
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None
