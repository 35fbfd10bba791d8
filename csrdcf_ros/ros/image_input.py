"""Subscribes to a camera, raw or compressed, and checks each frame as it arrives."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from sensor_msgs.msg import CompressedImage, Image

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.bridge import decode_image
from csrdcf_ros.media.compressed import check_compressed, decode_compressed
from csrdcf_ros.media.labels import check_raw_label, explain_compressed
from csrdcf_ros.robot.health import COMPRESSED, RAW, explain_silence
from csrdcf_ros.robot.node_settings import ImageSettings
from csrdcf_ros.ros.messages import nanoseconds
from csrdcf_ros.ros.qos import MatchedSubscription

MAX_RAW_BYTES = 1 << 30


class ImageInput:
    """Hands each plausible frame to `submit`, as stamp, frame id, bytes and a way to decode it."""

    def __init__(
        self,
        node: Any,
        settings: Callable[[], ImageSettings],
        submit: Callable[[int, str, int, Callable[[], Frame]], None],
        drop: Callable[[str], None],
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        self._warn = warn
        self._node, self._settings, self._submit, self._drop = node, settings, submit, drop
        self._compressed = settings().image_transport == "compressed"
        self.base_topic: str = node.resolve_topic_name("image")  # remapped before it is extended
        topic = self.base_topic
        if self._compressed and not topic.endswith("/compressed"):
            topic += "/compressed"
        kind = CompressedImage if self._compressed else Image
        self.subscription = MatchedSubscription(node, kind, topic, self._on_message)

    def _on_message(self, message: Any) -> None:
        try:
            if len(message.data) > MAX_RAW_BYTES:
                raise ValueError(f"the message is past the limit of {MAX_RAW_BYTES >> 20} MB")
            decode: Callable[[], Frame]
            if self._compressed:
                check_compressed(message.data)
                decode = functools.partial(decode_compressed, message.data, message.format)
            else:
                self._warn(check_raw_label(message, self._settings().encoding or message.encoding))
                frame = decode_image(message, self._settings().encoding)
                decode = lambda: frame  # noqa: E731
        except ValueError as error:
            self._drop(
                explain_compressed(message.format, str(error)) if self._compressed else str(error)
            )
            return
        header = message.header
        self._submit(nanoseconds(header.stamp), header.frame_id, len(message.data), decode)

    def explain_rivals(self) -> str:
        topic = self.subscription.topic
        count = self._node.count_publishers(topic)
        return f"{topic} has {count} publishers; give each camera a namespace" * (count > 1)

    def explain_silence(self) -> str:
        node = self._node
        published = {
            name: sorted({each.topic_type for each in offers})
            for name, _ in node.get_topic_names_and_types()
            if (offers := node.get_publishers_info_by_topic(name))
        }
        kind, subscription = COMPRESSED if self._compressed else RAW, self.subscription
        return explain_silence(subscription.topic, published, kind, subscription.best_effort)
