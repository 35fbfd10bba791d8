"""Subscribes to a camera, raw or compressed, and checks each frame as it arrives."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sensor_msgs.msg import CompressedImage, Image

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.decoding.bridge import decode_image
from csrdcf_ros.media.decoding.cdr import ImageFields, read_image
from csrdcf_ros.media.decoding.compressed import Compressed
from csrdcf_ros.media.decoding.format_check import check_raw_label, explain_compressed
from csrdcf_ros.robot.tracking.health import COMPRESSED, RAW, explain_silence
from csrdcf_ros.robot.tracking.settings import ImageSettings
from csrdcf_ros.ros.transport.qos import MatchedSubscription
from csrdcf_ros.ros.transport.topics import sees_all_topics

MAX_RAW_BYTES = 1 << 30


def _compressed(image: ImageFields) -> Compressed:
    try:
        return Compressed(image.data, image.encoding)
    except ValueError as error:
        raise ValueError(explain_compressed(image.encoding, str(error))) from error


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
        self._node = node
        self._settings = settings
        self._submit = submit
        self._drop = drop
        self._compressed = settings().image_transport == "compressed"
        self.base_topic: str = node.resolve_topic_name("image")  # remapped before it is extended
        topic = self.base_topic
        if self._compressed and not topic.endswith("/compressed"):
            topic += "/compressed"
        kind = CompressedImage if self._compressed else Image
        self.subscription = MatchedSubscription(node, kind, topic, self._on_message, raw=True)

    def _on_message(self, message: bytes) -> None:
        try:
            if len(message) > MAX_RAW_BYTES:
                raise ValueError(f"the message is past the limit of {MAX_RAW_BYTES >> 20} MB")
            image = read_image(message, self._compressed)
            decode = _compressed(image) if self._compressed else self._raw(image)
        except ValueError as error:
            self._drop(str(error))
            return
        self._submit(image.stamp, image.frame_id, len(image.data), decode)

    def _raw(self, image: ImageFields) -> Callable[[], Frame]:
        encoding = self._settings().encoding
        self._warn(check_raw_label(image, encoding or image.encoding))
        frame = decode_image(image, encoding)
        return lambda: frame

    def explain_other_publishers(self) -> str:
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
        kind = COMPRESSED if self._compressed else RAW
        subscription = self.subscription
        topic = subscription.topic
        best_effort = subscription.best_effort
        return explain_silence(topic, published, kind, best_effort, sees_all_topics())
