"""The control law: turn toward a target and keep a distance from it."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.robot.control.directions import Angles, Ray, bearing_of
from csrdcf_ros.robot.follower.settings import FollowerSettings
from csrdcf_ros.robot.tracking.track import Report

BASE_LAG = 0.2  # seconds that a usual base takes to respond
_MAX_PHASE = 0.7  # gain times delay. Such a loop swings for ever at pi / 2.


class Command(NamedTuple):
    forward: float = 0.0  # metres a second
    yaw_rate: float = 0.0  # radians a second, to the left


STOP = Command()


class TargetPosition(NamedTuple):
    """Where the target is. What is unknown is NaN."""

    angle: float  # radians to the left of the robot's heading
    distance: float  # metres, from the position
    distance_by_size: float  # metres, from the box's height
    is_truncated: bool  # by the image's edge, so that the target may be nearer than it looks


def locate(
    report: Report,
    image_size: tuple[int, int],
    head: Angles,
    target_height: float,
    settings: FollowerSettings,
) -> TargetPosition:
    """`target_height` is the box's share of the image's height at the set distance."""
    box = report.result.box
    height = image_size[1]
    angle = (
        math.radians(settings.camera_yaw)
        + bearing_of(report, image_size, settings).centring(head).pan
    )
    position = Ray.upright(report.position, settings.camera_roll).levelled(head.tilt)
    distance_by_size = math.nan
    if height and 1 <= box.height < math.inf:
        distance_by_size = settings.distance * target_height * height / box.height
    is_truncated = not (box.y > 0 and box.y + box.height < height)
    return TargetPosition(
        math.remainder(angle, math.tau),
        math.hypot(position.right, position.ahead),
        distance_by_size,
        is_truncated,
    )


def steer(angle: float, distance: float, delay: float, settings: FollowerSettings) -> Command:
    """The later the images are, the lower the gains. A NaN distance gives only the turn."""
    most = _MAX_PHASE / (delay + BASE_LAG)
    gap = 0.0 if math.isnan(distance) else distance - settings.distance
    forward = min(settings.linear_gain, most) * gap * max(math.cos(angle), 0)
    return within_limits(Command(forward, min(settings.angular_gain, most) * angle), settings)


def within_limits(command: Command, settings: FollowerSettings) -> Command:
    forward = max(_clamp(command.forward, settings.max_linear_speed), -settings.max_reverse_speed)
    return Command(forward + 0.0, _clamp(command.yaw_rate, settings.max_angular_speed))  # no -0.0


def approach(now: Command, goal: Command, seconds: float, settings: FollowerSettings) -> Command:
    """Limit the acceleration. To stop takes no time, and neither does the end of an advance."""
    forward = now.forward if now.forward * goal.forward > 0 else 0.0
    forward += _clamp(goal.forward - forward, settings.max_linear_acceleration * seconds)
    yaw_rate = now.yaw_rate + _clamp(
        goal.yaw_rate - now.yaw_rate, settings.max_angular_acceleration * seconds
    )
    return STOP if goal == STOP else within_limits(Command(forward, yaw_rate), settings)


def _clamp(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
