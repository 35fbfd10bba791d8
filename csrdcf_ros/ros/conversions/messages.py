"""Conversions between messages and plain values."""

from __future__ import annotations

import array
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import Point, Vector3
from sensor_msgs.msg import Image, RegionOfInterest
from std_msgs.msg import Header

from csrdcf_ros import msg
from csrdcf_ros.core.box import Box
from csrdcf_ros.core.result import Cause, TrackResult, TrackState
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.tracking.track import Report

_CAUSE = "cause"  # the key of a caution that explains a state


def nanoseconds(stamp: Time) -> int:
    return int(stamp.sec * SECOND + stamp.nanosec)


def to_time(stamp: int) -> Time:
    seconds = min(stamp // SECOND, 2**31 - 1)
    return Time(sec=seconds, nanosec=stamp % SECOND)


def to_header(stamp: int, frame_id: str) -> Header:
    return Header(stamp=to_time(stamp), frame_id=frame_id)


def to_bytes(values: Array) -> array.array[int]:
    """The one type that rclpy takes without looking at every item."""
    data = array.array("B")
    data.frombytes(np.ascontiguousarray(values).reshape(-1).view(np.uint8).data)
    return data


def to_image(pixels: Array, header: Header) -> Image:
    """From a grey or BGR array; integers other than 8-bit and 16-bit are not expected."""
    bits = pixels.dtype.itemsize * 8
    colour = pixels.ndim == 3
    encoding = f"{'bgr' if colour else 'mono'}{bits}"
    if pixels.dtype.kind != "u":
        encoding = f"{bits}{'F' if pixels.dtype.kind == 'f' else 'S'}C{3 if colour else 1}"
    return Image(
        header=header,
        height=pixels.shape[0],
        width=pixels.shape[1],
        encoding=encoding,
        is_bigendian=int(pixels.dtype.byteorder == ">"),
        step=pixels[0].nbytes,
        data=to_bytes(pixels),
    )


def from_box(box: msg.Box) -> Box:
    return Box(box.x, box.y, box.width, box.height)


def to_box(box: Box) -> msg.Box:
    x, y, width, height = map(float, box)
    return msg.Box(x=x, y=y, width=width, height=height)


def from_roi(roi: RegionOfInterest) -> Box:
    return Box(roi.x_offset, roi.y_offset, roi.width, roi.height)


def to_roi(box: Box, size: tuple[int, int]) -> RegionOfInterest:
    """The part inside the image, since the fields have no sign."""
    seen = box.intersection(Box(0, 0, *size))
    x = round(seen.x)
    y = round(seen.y)
    width = round(seen.x + seen.width) - x
    height = round(seen.y + seen.height) - y
    return RegionOfInterest(x_offset=x, y_offset=y, width=width, height=height)


def to_xyz(kind: Any, values: tuple[float, float, float]) -> Any:
    return kind(x=float(values[0]), y=float(values[1]), z=float(values[2]))


def to_track(report: Report) -> msg.Track:
    result = report.result
    return msg.Track(
        id=report.id,
        state=int(result.state),
        box=to_box(result.box),
        confidence=result.confidence,
        detection_reliability=result.detection_reliability,
        velocity=to_xyz(Vector3, report.velocity),
        bearing=to_xyz(Vector3, report.bearing),
        position=to_xyz(Point, report.position),
        started=to_time(report.started),
        last_seen=to_time(report.last_seen),
    )


def from_track(track: msg.Track) -> Report:
    state = TrackState(min(track.state, TrackState.LOST))
    result = TrackResult(from_box(track.box), state, track.confidence, track.detection_reliability)
    vectors = track.velocity, track.bearing, track.position
    velocity, bearing, position = ((v.x, v.y, v.z) for v in vectors)
    started = nanoseconds(track.started)
    last_seen = nanoseconds(track.last_seen)
    return Report(track.id, result, started, last_seen, velocity, bearing, position)


def to_cautions(reports: list[Report], header: Header) -> DiagnosticArray:
    """Give each target's fault of an input, or else why it is not TRACKING."""
    statuses = []
    for report in reports:
        status = DiagnosticStatus(level=DiagnosticStatus.WARN, name=report.id)
        if report.caution:
            status.message = report.caution_text
        elif cause := report.result.cause:
            status.message = cause.value
            status.values = [KeyValue(key=_CAUSE, value=cause.name)]
        if status.message:
            statuses.append(status)
    return DiagnosticArray(header=header, status=statuses)


def from_cautions(cautions: DiagnosticArray) -> dict[str, Reason]:
    """Give the faults of the inputs. Words from another release still count as one."""
    known = {reason.value: reason for reason in Reason}
    return {
        each.name: known.get(each.message.partition(" (")[0], Reason.BAD_TRACK)
        for each in cautions.status
        if not _cause_in(each)
    }


def causes_in(cautions: DiagnosticArray) -> dict[str, Cause]:
    """Give why targets are not TRACKING, by their ids."""
    return {each.name: cause for each in cautions.status if (cause := _cause_in(each))}


def _cause_in(status: DiagnosticStatus) -> Cause | None:
    values = {each.key: each.value for each in status.values}
    return Cause.__members__.get(values.get(_CAUSE, ""))
