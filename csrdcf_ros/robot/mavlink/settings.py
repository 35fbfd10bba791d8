"""The parameters of `mavlink_node`."""

from __future__ import annotations

from dataclasses import dataclass
from urllib.parse import urlsplit

from csrdcf_ros.core.settings import setting
from csrdcf_ros.robot.gimbal.settings import PointingSettings

_SCHEMES = "rtsp://", "udp://", "udp265://", "mpegts://"
_MAX_URI = 159  # bytes in VIDEO_STREAM_INFORMATION


@dataclass(frozen=True)
class MavlinkSettings(PointingSettings):
    target_id: str = setting("target", "The id that it starts, reports and stops.", live=True)
    url: str = setting(
        "udpout:127.0.0.1:14550",
        "`udpout:HOST:PORT`, `udpin:HOST:PORT`, `tcp:HOST:PORT`, or a serial port such as "
        "`/dev/ttyUSB0,921600`.",
    )
    system_id: int = setting(1, "The vehicle's MAVLink system id.", (1, 255))
    component_id: int = setting(
        100, "The camera's component id; 100 is the first camera.", (100, 105)
    )
    signing_key_file: str = setting(
        "", "A file with a passphrase or 64 hex digits. Unsigned packets are then dropped."
    )
    allow_unsigned: bool = setting(
        False, "Without a key, obey anyone who can reach `url` over the network."
    )
    tracker: str = setting("csrdcf_tracker", "The name of the tracker node.")
    video_uri: str = setting(
        "",
        "The stream that you already have: `rtsp://…`, `mpegts://HOST:PORT`, or `udp://HOST:PORT` "
        "for H.264 and `udp265://HOST:PORT` for H.265.",
    )
    video_delay: float = setting(
        0.0,
        "Seconds by which the ground station's picture is behind the tracker's.",
        (0, 5),
        live=True,
    )
    steer_gimbal: bool = setting(False, "Keep the vehicle's gimbal on the target.", live=True)
    gimbal_id: int = setting(0, "The gimbal's device id; 0 takes the first one heard.", (0, 255))

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.target_id:
            raise ValueError("target_id is empty; expected an id, such as target")
        if self.video_uri and not self.video_uri.startswith(_SCHEMES):
            raise ValueError(f"video_uri does not begin with one of {', '.join(_SCHEMES)}")
        if self.video_uri.startswith(_SCHEMES[1:]) and not urlsplit(self.video_uri).port:
            raise ValueError("video_uri names no port; expected one such as udp://0.0.0.0:5600")
        if len(self.video_uri.encode()) > _MAX_URI:
            raise ValueError(f"video_uri is longer than MAVLink's {_MAX_URI} bytes")
