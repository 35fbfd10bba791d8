"""Frames from ROS 1 and ROS 2 bags, through the optional `rosbags`."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from csrdcf_ros.media.compressed import decode_compressed
from csrdcf_ros.media.encodings import decode_raw
from csrdcf_ros.media.stream import DEFAULT_RATE, Shot, Source

_RAW, _COMPRESSED = "sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError as error:
        raise ValueError("reading a bag needs rosbags: pip install rosbags") from error
    try:
        with AnyReader([path], default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as reader:
            yield reader
    except Exception as error:  # each storage format has its own errors
        raise ValueError(f"cannot read the bag {path}: {error}") from error


def _choose(topics: list[str], wanted: str) -> str:
    matches = [topic for topic in topics if not wanted or topic.strip("/") == wanted.strip("/")]
    if len(matches) == 1:
        return matches[0]
    if not topics:
        raise ValueError("the bag holds no images")
    problem = f"has no image topic {wanted!r}" if wanted else "has several image topics"
    raise ValueError(f"the bag {problem}; choose a topic from: {', '.join(topics)}")


def _shot(reader: Any, kind: str, data: bytes, time: float) -> Shot:
    try:
        message = reader.deserialize(data, kind)
        time = message.header.stamp.sec + message.header.stamp.nanosec * 1e-9 or time
        if kind == _RAW:
            return Shot(decode_raw(message), time)
        return Shot(decode_compressed(message.data, message.format), time)
    except Exception as error:  # the deserialiser raises many kinds on damaged bytes
        return Shot(None, time, str(error))


def bag_source(paths: list[Path], topic: str = "") -> Source:
    """Read one image topic from the consecutive parts of a recording."""
    counts: dict[str, int] = {}
    seconds = 0.0
    for path in paths:
        with _opened(path) as reader:
            seconds += reader.duration * 1e-9
            for connection in reader.connections:
                if connection.msgtype in (_RAW, _COMPRESSED) and connection.msgcount:
                    counts[connection.topic] = counts.get(connection.topic, 0) + connection.msgcount
    chosen = _choose(sorted(counts), topic)

    def read() -> Iterator[Shot]:
        for path in paths:
            with _opened(path) as reader:
                wanted = [each for each in reader.connections if each.topic == chosen]
                for connection, stamp, data in reader.messages(wanted) if wanted else ():
                    yield _shot(reader, connection.msgtype, data, stamp * 1e-9)

    rate = (counts[chosen] - 1) / seconds if seconds > 0 else 0.0
    files = [file for path in paths for file in (path.iterdir() if path.is_dir() else [path])]
    return Source(read, counts[chosen], rate if 0 < rate <= 1000 else DEFAULT_RATE, tuple(files))
