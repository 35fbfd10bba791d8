"""From a track to a direction in the robot's frame."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.robot.control.settings import ControlSettings
from csrdcf_ros.robot.tracking.track import Report

_FARTHEST = 1e4


class Angles(NamedTuple):
    """Of a head, in radians. It pans first, and tilts on top of that."""

    pan: float = 0.0  # to the left
    tilt: float = 0.0  # down


class Ray(NamedTuple):
    """All of it is NaN if it is unknown."""

    right: float
    down: float
    ahead: float

    @classmethod
    def upright(cls, optical: tuple[float, float, float], roll: float) -> Ray:
        """As a camera would see it that was not rolled by so many degrees."""
        (x, y, z), cos, sin = optical, math.cos(math.radians(roll)), math.sin(math.radians(roll))
        if not 0 < abs(x) + abs(y) + abs(z) < _FARTHEST:
            return cls(math.nan, math.nan, math.nan)
        return cls(x * cos - y * sin, x * sin + y * cos, z)

    def levelled(self, tilt: float) -> Ray:
        """The same for a camera that was not tilted down by so many radians."""
        (right, down, ahead), cos, sin = self, math.cos(tilt), math.sin(tilt)
        return Ray(right, down * cos + ahead * sin, ahead * cos - down * sin)

    def centring(self, head: Angles) -> Angles:
        """The angles that put this in the middle of the image, if it was seen from `head`."""
        right, down, ahead = self.levelled(head.tilt)
        return Angles(
            head.pan - math.atan2(right, ahead), math.atan2(down, math.hypot(right, ahead))
        )


def bearing_of(report: Report, image_size: tuple[int, int], settings: ControlSettings) -> Ray:
    """The track's bearing, or else the one that `field_of_view` gives."""
    ray, (width, height) = Ray.upright(report.bearing, settings.camera_roll), image_size
    if math.isnan(ray.right) and width:
        focal = width / 2 / math.tan(math.radians(settings.field_of_view / 2))
        x, y = report.result.box.centre
        optical = (x - width / 2) / focal, (y - height / 2) / focal, 1.0
        return Ray.upright(optical, settings.camera_roll)
    return ray
