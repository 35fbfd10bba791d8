"""The follower's parameters."""

from __future__ import annotations

from dataclasses import dataclass

from csrdcf_ros.core.settings import setting
from csrdcf_ros.core.verification import TIMEOUT
from csrdcf_ros.robot.control.settings import ControlSettings, JointSettings

AUTOMATIC = -1.0


@dataclass(frozen=True)
class FollowerSettings(JointSettings, ControlSettings):
    require_cautions: bool = setting(
        True, ControlSettings.describe()["require_cautions"].help, live=True
    )
    stamped: bool = setting(False, "Publish `TwistStamped` in place of `Twist`.")
    frame_id: str = setting("base_link", "The frame of a stamped command.", live=True)
    max_linear_speed: float = setting(0.5, "The top speed, in metres a second.", (0, 10), live=True)
    max_reverse_speed: float = setting(
        0.0, "The top speed backward, where it cannot see; 0 never backs away.", (0, 10), live=True
    )
    max_angular_speed: float = setting(
        1.0, "The top turn rate, in radians a second.", (0, 10), live=True
    )
    linear_gain: float = setting(
        1.0, "Metres a second for each metre that the target is too far.", (0, 20), live=True
    )
    angular_gain: float = setting(3.0, "Turn rate for each radian off centre.", (0, 20), live=True)
    distance: float = setting(1.5, "Metres to keep from the target.", (0.1, 100), live=True)
    target_height: float = setting(
        0.0,
        "Without depth: the box's share of the image's height when the target is at `distance`; "
        "0 holds the size of the first box.",
        (0, 1),
        live=True,
    )
    max_linear_acceleration: float = setting(
        1.0, "The acceleration limit, in m/s². Stopping is not limited.", (0.01, 100), live=True
    )
    max_angular_acceleration: float = setting(
        5.0, "The turn's acceleration limit, in rad/s².", (0.01, 100), live=True
    )
    camera_yaw: float = setting(
        0.0, "Degrees that the camera looks to the left.", (-360, 360), live=True
    )
    silent_when_idle: bool = setting(
        True, "With nothing to follow, stop and then publish nothing.", live=True
    )
    search_seconds: float = setting(
        0.0,
        "Seconds to turn toward the side where a lost target left the image.",
        (0, 30),
        live=True,
    )
    max_lost_seconds: float = setting(
        10.0,
        "After a longer loss, wait for the user or for the verifier's word; 0 never waits.",
        (0, 3600),
        live=True,
    )
    max_verified_age: float = setting(
        AUTOMATIC,
        "Advance only on a target that the verifier confirmed within these seconds. Below 0, that "
        "is 2 s whenever the tracker has a verifier; 0 never asks.",
        (AUTOMATIC, TIMEOUT),
        live=True,
    )
    min_clearance: float = setting(
        AUTOMATIC,
        "Do not advance while the depth shows anything ahead within these metres. Below 0, that is "
        "1.3 m or `distance`, whichever is less, whenever the tracker has depth; 0 never looks.",
        (AUTOMATIC, 100),
    )
    pan_joint: str = setting("", "The pan joint of a head that carries the camera, if any.")
    tilt_joint: str = setting("", "The tilt joint of such a head, if any.")
