"""The camera protocol: to a ground station, the tracker is a camera that can track."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Protocol

from pymavlink.dialects.v20 import common as mavlink

from csrdcf_ros.core.box import Box
from csrdcf_ros.robot.mavlink.settings import MavlinkSettings

Done = Callable[[bool], None]  # takes whether a request succeeded

_ACCEPTED, _DENIED = mavlink.MAV_RESULT_ACCEPTED, mavlink.MAV_RESULT_DENIED
_TRACKING_STATUS = mavlink.MAVLINK_MSG_ID_CAMERA_TRACKING_IMAGE_STATUS
_STREAM_INFORMATION = mavlink.MAVLINK_MSG_ID_VIDEO_STREAM_INFORMATION
_OLDER_REQUESTS = {
    mavlink.MAV_CMD_REQUEST_CAMERA_INFORMATION: mavlink.MAVLINK_MSG_ID_CAMERA_INFORMATION,
    mavlink.MAV_CMD_REQUEST_CAMERA_SETTINGS: mavlink.MAVLINK_MSG_ID_CAMERA_SETTINGS,
    mavlink.MAV_CMD_REQUEST_VIDEO_STREAM_INFORMATION: _STREAM_INFORMATION,
}
_STREAM_TYPES = {
    "rtsp": mavlink.VIDEO_STREAM_TYPE_RTSP,
    "udp": mavlink.VIDEO_STREAM_TYPE_RTPUDP,
    "mpegts": 3,  # its name differs between pymavlink's releases
}
_STATUS_INTERVAL, _MIN_INTERVAL = 0.1, 0.02  # seconds
_START_INTERVAL = 0.2  # seconds; each start costs the tracker a few frames' time
_MIN_RADIUS = 8.0  # pixels


class Targets(Protocol):
    """The tracker, in pixels. No call waits."""

    def start(self, box: Box, done: Done) -> None: ...

    def click(self, point: tuple[float, float], done: Done) -> None: ...

    def stop(self, done: Done) -> None: ...


class Camera:
    """`now` is in seconds since the node began.

    Attributes:
        image_size: (0, 0) until the tracker has seen an image.
        box: the target's, unless it is LOST or the tracks are stale.
    """

    def __init__(self, out: Any, settings: MavlinkSettings, targets: Targets) -> None:
        self._out, self._settings, self._targets = out, settings, targets
        self.image_size, self._now = (0, 0), 0.0
        self.box: Box | None = None
        self._interval = _STATUS_INTERVAL
        self._last_heartbeat = self._last_status = self._last_start = -math.inf
        self._is_stopping = False

    def tick(self, now: float) -> None:
        self._now = now
        if now - self._last_heartbeat >= 1:
            self._last_heartbeat, self._is_stopping = now, False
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

        def done(success: bool) -> None:
            acknowledge(_ACCEPTED if success else mavlink.MAV_RESULT_FAILED)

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
        elif command in (
            mavlink.MAV_CMD_CAMERA_TRACK_POINT,
            mavlink.MAV_CMD_CAMERA_TRACK_RECTANGLE,
        ):
            is_point = command == mavlink.MAV_CMD_CAMERA_TRACK_POINT
            if (refusal := self._start(values[: 3 if is_point else 4], done)) is not None:
                acknowledge(refusal)
        elif command == mavlink.MAV_CMD_CAMERA_STOP_TRACKING:
            self._stop(done)
        else:
            refuse(mavlink.MAV_RESULT_UNSUPPORTED)

    def _start(self, values: tuple[float, ...], done: Done) -> int | None:
        """From a point and a radius, or from two corners. Give the result if it is refused."""
        is_point, (width, height) = len(values) == 3, self.image_size
        if not all(0 <= each <= 1 for each in values):
            return int(_DENIED)
        if not is_point and (values[0] >= values[2] or values[1] >= values[3]):
            return int(_DENIED)
        if not width or self._now - self._last_start < _START_INTERVAL:
            return int(mavlink.MAV_RESULT_TEMPORARILY_REJECTED)
        self._last_start, self._is_stopping = self._now, False
        point = values[0] * width, values[1] * height
        if is_point:
            side = 2 * max(values[2] * width, _MIN_RADIUS)
            box = Box.around(*point, side, side).intersection(Box(0, 0, width, height))
            self._targets.click(
                point, lambda ok: done(ok) if ok else self._targets.start(box, done)
            )
        else:
            self._targets.start(Box.between(point, (values[2] * width, values[3] * height)), done)
        return None

    def _stop(self, done: Done) -> None:
        """Repeats reach the tracker once a second, so that a flood does not."""
        if self._is_stopping:
            done(True)
        else:
            self._is_stopping = True
            self._targets.stop(done)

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
        flags = mavlink.CAMERA_CAP_FLAGS_HAS_TRACKING_POINT
        flags |= mavlink.CAMERA_CAP_FLAGS_HAS_TRACKING_RECTANGLE
        flags |= mavlink.CAMERA_CAP_FLAGS_HAS_VIDEO_STREAM * bool(self._settings.video_uri)
        vendor, model = (name.ljust(32, b"\0") for name in (b"csrdcf_ros", b"CSR-DCF tracker"))
        optics = [math.nan] * 3
        self._out.camera_information_send(
            self._milliseconds(), vendor, model, 0, *optics, *self._resolution(), 0, flags, 0, b""
        )

    def _send_settings(self) -> None:
        self._out.camera_settings_send(
            self._milliseconds(), mavlink.CAMERA_MODE_VIDEO, math.nan, math.nan
        )

    def _send_stream(self) -> None:
        uri = self._settings.video_uri
        kind = _STREAM_TYPES[uri.partition(":")[0]], mavlink.VIDEO_STREAM_STATUS_FLAGS_RUNNING
        view = round(self._settings.field_of_view)
        self._out.video_stream_information_send(
            1, 1, *kind, 0, *self._resolution(), 0, 0, view, b"camera", uri.encode()
        )

    def _send_status(self) -> None:
        """QGroundControl draws a box for any status but idle, so a LOST target is reported idle."""
        unknown, (width, height) = [math.nan] * 7, self.image_size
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
