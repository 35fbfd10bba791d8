"""From a bag's serialised messages to frames, through the optional `rosbags`."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Iterator
from typing import Any

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.bags.storage import Channel
from csrdcf_ros.media.decoding.compressed import decode_compressed
from csrdcf_ros.media.decoding.compressed_depth import decode_compressed_depth
from csrdcf_ros.media.decoding.raw import decode_raw
from csrdcf_ros.media.decoding.video_packets import Packets, codec_in
from csrdcf_ros.media.sources.source import Recorded, TimedFrame

_RAW = "sensor_msgs/msg/Image"
_COMPRESSED = "sensor_msgs/msg/CompressedImage"
_FOXGLOVE = "builtin_interfaces/Time timestamp,string frame_id,uint8[] data,string format"
_FIELDS = {
    "ffmpeg_image_transport_msgs/msg/FFMPEGPacket": "std_msgs/Header header,int32 width,"
    "int32 height,string encoding,uint64 pts,uint8 flags,bool is_bigendian,uint8[] data",
    "foxglove_msgs/msg/CompressedVideo": _FOXGLOVE,
    "foxglove_msgs/msg/CompressedImage": _FOXGLOVE,
}
_DETECTIONS = {  # of vision_msgs 4
    "Point2D": "float64 x,float64 y",
    "Pose2D": "vision_msgs/Point2D position,float64 theta",
    "BoundingBox2D": "vision_msgs/Pose2D center,float64 size_x,float64 size_y",
    "ObjectHypothesis": "string class_id,float64 score",
    "ObjectHypothesisWithPose": "ObjectHypothesis hypothesis,geometry_msgs/PoseWithCovariance pose",
    "Detection2D": "std_msgs/Header header,ObjectHypothesisWithPose[] results,BoundingBox2D bbox,"
    "string id",
    "Detection2DArray": "std_msgs/Header header,Detection2D[] detections",
}


def is_depth(topic: str) -> bool:
    """By its name. A camera that is called depth_camera or depthai has colour topics too."""
    return (
        re.search(r"/(aligned_)?depth(?!ai|_cam)|compresseddepth", "/" + topic.lower()) is not None
    )


def has_pictures(channel: Channel) -> bool:
    return channel.kind in (_RAW, _COMPRESSED, *_FIELDS) and channel.serialisation in (
        "cdr",
        "ros1",
    )


@functools.cache
def deserialiser(serialisation: str) -> Any:
    try:
        from rosbags.typesys import Stores, get_types_from_msg, get_typestore
    except ImportError as error:
        raise ValueError("reading a bag needs the bags extra: pip install rosbags") from error
    store = get_typestore(Stores.ROS1_NOETIC if serialisation == "ros1" else Stores.ROS2_HUMBLE)
    detections = {f"vision_msgs/msg/{name}": fields for name, fields in _DETECTIONS.items()}
    for kind, fields in (_FIELDS | detections).items():
        store.register(get_types_from_msg(fields.replace(",", "\n"), kind))
    return getattr(store, f"deserialize_{serialisation}")


def _decode(kind: str, message: Any) -> Frame:
    if kind == _RAW:
        return decode_raw(message)
    if "compresseddepth" in message.format.lower():
        return Frame(decode_compressed_depth(message.data, message.format))
    return decode_compressed(message.data, message.format)


def frames_in(messages: Iterable[tuple[Channel, int, bytes]]) -> Iterator[TimedFrame]:
    packets: Packets | None = None
    for (_, kind, serialisation), recorded, data in messages:
        deserialise = deserialiser(serialisation)
        try:
            message = deserialise(data, kind)
        except Exception:  # it raises many kinds on damaged bytes
            yield TimedFrame(None, recorded * 1e-9, f"the {kind} is damaged")
            continue
        stamp = message.header.stamp if hasattr(message, "header") else message.timestamp
        time = stamp.sec + stamp.nanosec * 1e-9 or recorded * 1e-9
        label = message.format if hasattr(message, "format") else message.encoding
        if kind.endswith("Image") and (kind == _RAW or not codec_in(label)):
            is_compressed = kind != _RAW and "compresseddepth" not in label.lower()
            about = Recorded(
                time=recorded,
                stamp=stamp.sec * 10**9 + stamp.nanosec or recorded,
                frame_id=getattr(message, "header", message).frame_id,
                compressed=(message.data, label) if is_compressed else None,
            )
            yield TimedFrame(functools.partial(_decode, kind, message), time, recorded=about)
        else:
            packets = packets or Packets(label)
            yield from packets.decode(bytes(message.data), time)
    if packets:
        yield from packets.flush()
