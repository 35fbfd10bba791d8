"""The topics of a ROS 2 bag that go with its images: which they are, and their messages."""

from __future__ import annotations

import enum
import heapq
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from csrdcf_ros.core.text import warn
from csrdcf_ros.media.bags.pictures import deserialiser, is_depth
from csrdcf_ros.media.bags.recording import BagSource
from csrdcf_ros.media.decoding.cdr import read_stamp


class Role(enum.Enum):
    DEPTH = "depth"
    HINTS = "hints"
    CAMERA_INFO = "camera_info"
    IGNORE_MASK = "ignore_mask"
    TF = "tf"
    TF_STATIC = "tf_static"
    TRACKS = "tracks"


class SideMessage(NamedTuple):
    time: int  # nanoseconds, when it was recorded
    role: Role
    stamp: int  # of its header, if it has one
    message: Any  # None for tracks


def side_topics(bag: BagSource, named: Mapping[Role, str], with_tf: bool) -> dict[Role, str]:
    """Give the topic of each role that the bag has. The user's `named` ones settle a choice."""
    kinds = {each.topic: each.kind for each in bag.channels if each.serialisation == "cdr"}
    if bag.topic not in kinds:
        return {}

    def of_kind(*endings: str) -> list[str]:
        return sorted(topic for topic, kind in kinds.items() if kind.endswith(endings))

    images = [each for each in of_kind("/Image", "/CompressedImage") if each != bag.topic]
    depths = list(filter(is_depth, images))
    tracks = of_kind("csrdcf_ros/msg/TrackArray")
    infos = of_kind("/CameraInfo")
    beside = bag.topic.removesuffix("/compressed").rpartition("/")[0] + "/camera_info"
    detections = of_kind("vision_msgs/msg/Detection2DArray")
    own = [each.removesuffix("tracks") + "detections" for each in tracks]
    own += [each for each in detections if each.endswith("csrdcf_tracker/detections")]
    transforms = of_kind("/TFMessage") if with_tf else []
    choices = {
        Role.DEPTH: [each for each in depths if "aligned" in each] or depths,
        Role.HINTS: [each for each in detections if each not in own],
        Role.CAMERA_INFO: [beside] if beside in infos else infos[:1] * (len(infos) == 1),
        Role.IGNORE_MASK: [each for each in images if each.endswith("/ignore_mask")][:1],
        Role.TF: [each for each in transforms if each.endswith("/tf")][:1],
        Role.TF_STATIC: [each for each in transforms if each.endswith("/tf_static")][:1],
        Role.TRACKS: tracks if len(tracks) == 1 else [],
    }
    for role, name in named.items():
        offered = images if role is Role.DEPTH else detections
        choices[role] = [each for each in offered if each.strip("/") == name.strip("/")]
        if not choices[role]:
            raise ValueError(f"the bag has no {role.value} on {name!r}; it has {offered[:20]}")
    for role, topics in choices.items():
        if len(topics) > 1:
            raise ValueError(
                f"the bag has several topics of {role.value}; give --{role.value}-topic with one "
                f"of {', '.join(topics[:20])}, or --images-only"
            )
    return {role: topics[0] for role, topics in choices.items() if topics}


def side_messages(bag: BagSource, topics: Mapping[Role, str]) -> Iterator[SideMessage]:
    """In the order in which they were recorded."""
    streams = [_messages(bag, role, topic) for role, topic in topics.items()]
    return heapq.merge(*streams, key=lambda each: each.time)


def _messages(bag: BagSource, role: Role, topic: str) -> Iterator[SideMessage]:
    deserialise = deserialiser("cdr")
    has_warned = False
    for channel, time, data in bag.messages(topic):
        try:
            stamp = 0 if role in (Role.TF, Role.TF_STATIC) else read_stamp(data)
            message = None if role is Role.TRACKS else deserialise(data, channel.kind)
        except Exception:  # it raises many kinds on damaged bytes
            if not has_warned:
                warn(f"{topic} has messages that are damaged or of another version")
            has_warned = True
            continue
        yield SideMessage(time, role, stamp, message)
