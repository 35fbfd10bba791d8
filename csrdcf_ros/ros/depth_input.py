"""Subscribes to aligned depth, raw or as `compressedDepth`."""

from __future__ import annotations

import time
from typing import Any

from sensor_msgs.msg import CompressedImage, Image

from csrdcf_ros.media.compressed_depth import decode_compressed_depth
from csrdcf_ros.media.encodings import decode_raw
from csrdcf_ros.robot.depth import DepthImages
from csrdcf_ros.robot.node_settings import NodeSettings
from csrdcf_ros.ros.messages import nanoseconds
from csrdcf_ros.ros.qos import MatchedSubscription

_SUFFIX = "/compressedDepth"


class DepthInput:
    """It reads one of the two, since a driver does the work for each that has a subscriber."""

    def __init__(self, node: Any, settings: NodeSettings, images: DepthImages) -> None:
        self._node, self._settings, self._images = node, settings, images
        name: str = node.resolve_topic_name("depth")
        self._raw = name.removesuffix(_SUFFIX)
        self._transport = "compressedDepth" if name != self._raw else settings.depth_transport
        self._subscription = self._subscribe(self._wanted() or self._raw)

    def match(self) -> None:
        topic = self._wanted()
        if topic and topic != self._subscription.topic:
            self._subscription.close()
            self._subscription = self._subscribe(topic)
        self._subscription.match()

    def close(self) -> None:
        self._subscription.close()

    def _wanted(self) -> str | None:
        """With `auto`, depth comes as the images do, if it is offered that way."""
        topics = [self._raw, self._raw + _SUFFIX]
        if self._transport != "auto":
            return topics[self._transport != "raw"]
        if self._settings.image_transport == "compressed":
            topics.reverse()
        return next(filter(self._node.count_publishers, topics), None)

    def _subscribe(self, topic: str) -> MatchedSubscription:
        kind = Image if topic == self._raw else CompressedImage
        return MatchedSubscription(self._node, kind, topic, self._on_message)

    def _on_message(self, message: Any) -> None:
        def decode() -> Any:
            if isinstance(message, Image):
                return decode_raw(message).pixels
            return decode_compressed_depth(message.data, message.format)

        header = message.header
        self._images.add(nanoseconds(header.stamp), time.monotonic(), header.frame_id, decode)
