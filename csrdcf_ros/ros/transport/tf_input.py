"""Subscribes to tf."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile

from csrdcf_ros.ros.transport.qos import MatchedSubscription

_QUEUE = 100  # as tf2's listener has


class TfInput:
    """`take` gets each `kind` of message, and whether it is static."""

    def __init__(self, node: Any, kind: Any, take: Callable[..., None]) -> None:
        self._node = node
        topic = node.resolve_topic_name("/tf")
        self._moving = MatchedSubscription(
            node, kind, topic, partial(take, is_static=False), _QUEUE
        )
        kept = QoSProfile(depth=_QUEUE, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._static = node.create_subscription(
            kind, "/tf_static", partial(take, is_static=True), kept
        )

    def match(self) -> None:
        self._moving.match()

    def close(self) -> None:
        self._moving.close()
        self._node.destroy_subscription(self._static)
