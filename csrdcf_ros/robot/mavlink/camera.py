"""The camera protocol: to a ground station, the tracker is a camera that can track."""

from __future__ import annotations

import ipaddress
import math
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from pymavlink.dialects.v20 import common as mavlink

from csrdcf_ros.core.box import Box
from csrdcf_ros.robot.mavlink.settings import MavlinkSettings
from csrdcf_ros.robot.mavlink.tracking_commands import Acknowledge, Targets, TrackingCommands

_ACCEPTED = mavlink.MAV_RESULT_ACCEPTED
_DENIED = mavlink.MAV_RESULT_DENIED
_TRACKING_STATUS = mavlink.MAVLINK_MSG_ID_CAMERA_TRACKING_IMAGE_STATUS
_STREAM_INFORMATION = mavlink.MAVLINK_MSG_ID_VIDEO_STREAM_INFORMATION
_CAPTURE_STATUS = mavlink.MAVLINK_MSG_ID_CAMERA_CAPTURE_STATUS
_OLDER_REQUESTS = {
    mavlink.MAV_CMD_REQUEST_CAMERA_CAPTURE_STATUS: _CAPTURE_STATUS,
    mavlink.MAV_CMD_REQUEST_CAMERA_INFORMATION: mavlink.MAVLINK_MSG_ID_CAMERA_INFORMATION,
    mavlink.MAV_CMD_REQUEST_CAMERA_SETTINGS: mavlink.MAVLINK_MSG_ID_CAMERA_SETTINGS,
    mavlink.MAV_CMD_REQUEST_VIDEO_STREAM_INFORMATION: _STREAM_INFORMATION,
}
_STREAM_TYPES = {
    "rtsp": mavlink.VIDEO_STREAM_TYPE_RTSP,
    "udp": mavlink.VIDEO_STREAM_TYPE_RTPUDP,
    "udp265": mavlink.VIDEO_STREAM_TYPE_RTPUDP,
    "mpegts": 3,  # its name differs between pymavlink's releases
}
_ENCODINGS = {"udp": 1, "udp265": 2}  # H.264 and H.265; the other kinds of stream name their own
_STATUS_INTERVAL = 0.1  # seconds
_MIN_INTERVAL = 0.02
_MIN_RADIUS = 8.0  # pixels


class Camera:
    """`now` is in seconds since the node began.

    Attributes:
        image_size: (0, 0) until the tracker has seen an image.
        box: the target's, unless it is LOST or the tracks are stale.
    """

    def __init__(self, out: Any, settings: MavlinkSettings, targets: Targets) -> None:
        self.image_size = 0, 0
        self.box: Box | None = None
        self._out = out
        self._settings = settings
        self._commands = TrackingCommands(targets)
        self._now = 0.0
        self._interval = _STATUS_INTERVAL
        self._last_heartbeat = -math.inf
        self._last_status = -math.inf

    def tick(self, now: float) -> None:
        self._now = now
        self._commands.tick(now, self.box is not None)
        if now - self._last_heartbeat >= 1:
            self._last_heartbeat = now
            kind = mavlink.MAV_TYPE_CAMERA, mavlink.MAV_AUTOPILOT_INVALID
            self._out.heartbeat_send(*kind, 0, 0, mavlink.MAV_STATE_ACTIVE)
        if now - self._last_status >= self._interval and self._interval < math.inf:
            self._last_status = now
            self._send_status()

    def take(self, message: Any) -> None:
        """Answer a command that is meant for this camera."""
        if message.get_type() not in ("COMMAND_LONG", "COMMAND_INT"):
            return
        if message.target_system not in (0, self._settings.system_id):
            return
        if message.target_component not in (0, self._settings.component_id):
            return

        def acknowledge(result: int) -> None:
            sender = message.get_srcSystem(), message.get_srcComponent()
            self._out.command_ack_send(message.command, result, 0, 0, *sender)

        def refuse(result: int) -> None:
            if message.target_component:  # one for all components may be another's to answer
                acknowledge(result)

        command = message.command
        values = message.param1, message.param2, message.param3, message.param4
        if command == mavlink.MAV_CMD_REQUEST_MESSAGE or command in _OLDER_REQUESTS:
            send = self._sender(_OLDER_REQUESTS.get(command, values[0]))
            if send:
                acknowledge(_ACCEPTED)
                send()
            else:
                refuse(_DENIED)
        elif command == mavlink.MAV_CMD_SET_MESSAGE_INTERVAL:
            if values[0] == _TRACKING_STATUS and self._set_interval(values[1]):
                acknowledge(_ACCEPTED)
            else:
                refuse(_DENIED)
        elif command == mavlink.MAV_CMD_CAMERA_TRACK_POINT:
            self._start(values[:3], acknowledge)
        elif command == mavlink.MAV_CMD_CAMERA_TRACK_RECTANGLE:
            self._start(values, acknowledge)
        elif command == mavlink.MAV_CMD_CAMERA_STOP_TRACKING:
            self._commands.stop(acknowledge)
        else:
            refuse(mavlink.MAV_RESULT_UNSUPPORTED)

    def _start(self, values: tuple[float, ...], acknowledge: Acknowledge) -> None:
        """From a point and a radius, or from two corners, as shares of the image."""
        width, height = self.image_size
        point = values[0] * width, values[1] * height
        is_point = len(values) == 3
        is_ordered = is_point or (values[0] < values[2] and values[1] < values[3])
        if not (is_ordered and all(0 <= each <= 1 for each in values)):
            acknowledge(_DENIED)
        elif not width:
            acknowledge(mavlink.MAV_RESULT_TEMPORARILY_REJECTED)
        elif is_point:
            side = 2 * max(values[2] * width, _MIN_RADIUS)
            square = Box.around(*point, side, side).intersection(Box(0, 0, width, height))
            self._commands.start(square, point, acknowledge)
        else:
            box = Box.between(point, (values[2] * width, values[3] * height))
            self._commands.start(box, None, acknowledge)

    def _set_interval(self, microseconds: float) -> bool:
        if microseconds == -1:
            self._interval = math.inf
        elif 0 <= microseconds < math.inf:
            self._interval = max(microseconds / 1e6 or _STATUS_INTERVAL, _MIN_INTERVAL)
        else:
            return False
        return True

    def _sender(self, message_id: float) -> Callable[[], None] | None:
        senders = {
            mavlink.MAVLINK_MSG_ID_CAMERA_INFORMATION: self._send_information,
            mavlink.MAVLINK_MSG_ID_CAMERA_SETTINGS: self._send_settings,
            _CAPTURE_STATUS: self._send_capture_status,
            _TRACKING_STATUS: self._send_status,
        }
        if self._settings.video_uri:
            senders[_STREAM_INFORMATION] = self._send_stream
        return senders.get(message_id)

    def _milliseconds(self) -> int:
        return round(self._now * 1000) % 2**32

    def _resolution(self) -> list[int]:
        return [min(side, 2**16 - 1) for side in self.image_size]

    def _send_information(self) -> None:
        """Older releases of QGroundControl show no controls for a camera that cannot capture."""
        flags = mavlink.CAMERA_CAP_FLAGS_CAPTURE_IMAGE
        flags |= mavlink.CAMERA_CAP_FLAGS_HAS_TRACKING_POINT
        flags |= mavlink.CAMERA_CAP_FLAGS_HAS_TRACKING_RECTANGLE
        if self._settings.video_uri:
            flags |= mavlink.CAMERA_CAP_FLAGS_HAS_VIDEO_STREAM
        vendor, model = (name.ljust(32, b"\0") for name in (b"csrdcf_ros", b"CSR-DCF tracker"))
        optics = [math.nan] * 3
        self._out.camera_information_send(
            self._milliseconds(), vendor, model, 0, *optics, *self._resolution(), 0, flags, 0, b""
        )

    def _send_settings(self) -> None:
        self._out.camera_settings_send(
            self._milliseconds(), mavlink.CAMERA_MODE_VIDEO, math.nan, math.nan
        )

    def _send_capture_status(self) -> None:
        """Idle, with no storage."""
        self._out.camera_capture_status_send(self._milliseconds(), 0, 0, 0, 0, 0)

    def _send_stream(self) -> None:
        uri = self._settings.video_uri
        scheme = uri.partition(":")[0]
        width, height = self._resolution()
        message = self._out.video_stream_information_encode(
            stream_id=1,
            count=1,
            type=_STREAM_TYPES[scheme],
            flags=mavlink.VIDEO_STREAM_STATUS_FLAGS_RUNNING,
            framerate=0,
            resolution_h=width,
            resolution_v=height,
            bitrate=0,
            rotation=0,
            hfov=round(self._settings.field_of_view),
            name=b"camera",
            uri=_stream_address(uri).encode(),
        )
        message.encoding = _ENCODINGS.get(scheme, 0)
        self._out.send(message)

    def _send_status(self) -> None:
        """QGroundControl draws a box for any status but idle, so a LOST target is reported idle."""
        unknown = [math.nan] * 7
        width, height = self.image_size
        if self.box is None or not (width and height):
            self._out.camera_tracking_image_status_send(0, 0, 0, *unknown)
            return
        x, y, across, down = self.box.scaled(1 / width, 1 / height).intersection(Box(0, 0, 1, 1))
        self._out.camera_tracking_image_status_send(
            mavlink.CAMERA_TRACKING_STATUS_FLAGS_ACTIVE,
            mavlink.CAMERA_TRACKING_MODE_RECTANGLE,
            mavlink.CAMERA_TRACKING_TARGET_DATA_IN_STATUS,
            *unknown[:3],
            *(min(max(side, 0.0), 1.0) for side in (x, y, x + across, y + down)),
        )


def _stream_address(uri: str) -> str:
    """For UDP the protocol wants the bare port to listen on. That cannot name a multicast group."""
    parts = urlsplit(uri)
    try:
        is_multicast = ipaddress.ip_address(parts.hostname or "").is_multicast
    except ValueError:
        is_multicast = False
    return uri if parts.scheme == "rtsp" or is_multicast else str(parts.port)
