"""The follower's parameters."""

from __future__ import annotations

from dataclasses import dataclass

from csrdcf_ros.core.settings import Settings, setting
from csrdcf_ros.core.verification import TIMEOUT


@dataclass(frozen=True)
class FollowerSettings(Settings):
    stamped: bool = setting(False, "Publish `TwistStamped` in place of `Twist`.")
    frame_id: str = setting("base_link", "The frame of a stamped command.", live=True)
    target_id: str = setting(
        "", "The target to follow; empty means the first that you choose.", live=True
    )
    max_linear_speed: float = setting(0.5, "Metres a second.", (0, 10), live=True)
    max_angular_speed: float = setting(1.0, "Radians a second.", (0, 10), live=True)
    linear_gain: float = setting(1.0, "Speed for each metre too far.", (0, 20), live=True)
    angular_gain: float = setting(3.0, "Turn rate for each radian off centre.", (0, 20), live=True)
    distance: float = setting(1.5, "Metres to keep from the target.", (0.1, 100), live=True)
    target_height: float = setting(
        0.3,
        "Without depth: the box's part of the image height at that distance.",
        (0.01, 1),
        live=True,
    )
    field_of_view: float = setting(
        60.0, "Without `camera_info`: the image's width in degrees.", (1, 179), live=True
    )
    timeout: float = setting(
        0.2, "Stop after these seconds, or 2.5 frames, without tracks.", (0.02, 10), live=True
    )
    max_age: float = setting(
        1.0, "Stop once the images' delay has grown past these seconds.", (0.02, 600), live=True
    )
    max_linear_acceleration: float = setting(
        1.0, "Metres a second, each second.", (0.01, 100), live=True
    )
    max_angular_acceleration: float = setting(
        5.0, "Radians a second, each second.", (0.01, 100), live=True
    )
    camera_roll: float = setting(
        0.0, "Degrees clockwise, seen from behind the camera.", (-360, 360), live=True
    )
    camera_yaw: float = setting(
        0.0, "Degrees that the camera looks to the left.", (-360, 360), live=True
    )
    silent_when_idle: bool = setting(
        False, "With nothing to follow, stop and then publish nothing.", live=True
    )
    search_seconds: float = setting(
        0.0, "Turn so long toward the side where a lost target left.", (0, 30), live=True
    )
    require_cautions: bool = setting(
        False,
        "Stand still without cautions even if the tracks come from a relay or another program.",
        live=True,
    )
    max_verified_age: float = setting(
        0.0,
        "Advance only on a target that the verifier confirmed within these seconds; 0 never asks.",
        (0, TIMEOUT),
        live=True,
    )
