"""Subscribes to aligned depth, raw or as `compressedDepth`."""

from __future__ import annotations

import time
from functools import partial
from typing import Any

from sensor_msgs.msg import CompressedImage, Image

from csrdcf_ros.robot.sensing.depth_buffer import DepthBuffer
from csrdcf_ros.robot.sensing.message_fields import depth_pixels
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.ros.conversions.messages import nanoseconds
from csrdcf_ros.ros.transport.qos import MatchedSubscription
from csrdcf_ros.ros.transport.topics import is_remapped

_SUFFIX = "/compressedDepth"


class DepthInput:
    """It reads one of the two, since a driver does the work for each that has a subscriber.

    With `auto` it prefers the way that the images come, and listens to the other only while the
    first has no publisher. It must subscribe to learn that: a discovery server tells a node only
    of the topics that it uses.
    """

    def __init__(self, node: Any, settings: NodeSettings, images: DepthBuffer) -> None:
        self._node = node
        self._images = images
        name: str = node.resolve_topic_name("depth")
        self._raw = name.removesuffix(_SUFFIX)
        transport = "compressedDepth" if name != self._raw else settings.depth_transport
        topics = [self._raw, self._raw + _SUFFIX]
        if transport != "auto":
            topics = [topics[transport != "raw"]]
        elif settings.image_transport == "compressed":
            topics.reverse()
        images.expected_on = name if is_remapped(node, "depth") else ""
        self._preferred = self._subscribe(topics[0])
        self._other_topic = "".join(topics[1:])
        self._fallback: MatchedSubscription | None = None

    def match(self) -> None:
        self._preferred.match()
        if not self._other_topic or self._node.count_publishers(self._preferred.topic):
            self._close_fallback()
        else:
            self._fallback = self._fallback or self._subscribe(self._other_topic)
            self._fallback.match()

    def close(self) -> None:
        self._preferred.close()
        self._close_fallback()

    def _close_fallback(self) -> None:
        if self._fallback:
            self._fallback.close()
            self._fallback = None

    def _subscribe(self, topic: str) -> MatchedSubscription:
        kind = Image if topic == self._raw else CompressedImage
        return MatchedSubscription(self._node, kind, topic, self._on_message)

    def _on_message(self, message: Any) -> None:
        decode = partial(depth_pixels, message)
        header = message.header
        self._images.add(nanoseconds(header.stamp), time.monotonic(), header.frame_id, decode)
