"""An example control law: turn toward a target and keep a distance from it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.core.settings import Settings, setting
from csrdcf_ros.robot.target import Report

_OTHER_CLOCK = 3600.0  # a stamp this many seconds off is from another clock, and tells no age


@dataclass(frozen=True)
class FollowerSettings(Settings):
    stamped: bool = setting(False, "Publish `TwistStamped` in place of `Twist`.")
    frame_id: str = setting("base_link", "The frame of a stamped command.", live=True)
    target_id: str = setting("", "The target to follow; empty means the newest.", live=True)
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
    timeout: float = setting(0.2, "Stop after these seconds without tracks.", (0.02, 10), live=True)
    max_age: float = setting(
        1.0, "Stop on images older than these seconds.", (0.02, 600), live=True
    )


class Command(NamedTuple):
    forward: float = 0.0  # metres a second
    turn: float = 0.0  # radians a second, to the left


STOP = Command()


def steer(report: Report, image_size: tuple[int, int], settings: FollowerSettings) -> Command:
    """Drive only while TRACKING. While UNCERTAIN just turn, which keeps the target in view."""
    box, state, (width, height) = report.result.box, report.result.state, image_size
    angle = math.atan2(report.bearing[0], report.bearing[2])
    if math.isnan(angle) and width:
        half_view = math.tan(math.radians(settings.field_of_view / 2))
        angle = math.atan((2 * box.centre[0] / width - 1) * half_view)
    if state == TrackState.LOST or math.isnan(angle):
        return STOP
    distance = math.hypot(report.position[0], report.position[2])
    if not distance > 0 and height and box.height > 0:
        distance = settings.distance * settings.target_height * height / box.height
    forward = 0.0
    if state == TrackState.TRACKING and 0 < distance < math.inf:
        forward = settings.linear_gain * (distance - settings.distance) * max(math.cos(angle), 0)
    return Command(
        min(max(forward, -settings.max_linear_speed), settings.max_linear_speed),
        min(
            max(-settings.angular_gain * angle, -settings.max_angular_speed),
            settings.max_angular_speed,
        ),
    )


class Follower:
    """Holds the last command for as long as it is fresh. Times are in seconds."""

    def __init__(self, settings: FollowerSettings) -> None:
        self.settings = settings
        self._command, self._heard = STOP, -math.inf

    def observe(
        self, reports: list[Report], image_size: tuple[int, int], stamp: float, now: float
    ) -> None:
        wanted = [each for each in reports if self.settings.target_id in ("", each.id)]
        stale = stamp != 0 and self.settings.max_age < now - stamp < _OTHER_CLOCK
        self._command = (
            steer(wanted[-1], image_size, self.settings) if wanted and not stale else STOP
        )
        self._heard = now

    def command(self, now: float) -> Command:
        return self._command if 0 <= now - self._heard <= self.settings.timeout else STOP
