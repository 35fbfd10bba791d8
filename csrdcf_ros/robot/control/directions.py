"""From a track to a direction in the robot's frame."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Box
from csrdcf_ros.robot.control.settings import ControlSettings
from csrdcf_ros.robot.tracking.track import Report

_FARTHEST = 1e4
_POLE = math.radians(4)  # at this angle from straight down or up, half of a pan is made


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
        x, y, z = optical
        cos = math.cos(math.radians(roll))
        sin = math.sin(math.radians(roll))
        if not 1 / _FARTHEST < abs(x) + abs(y) + abs(z) < _FARTHEST:
            return cls(math.nan, math.nan, math.nan)
        return cls(x * cos - y * sin, x * sin + y * cos, z)

    def levelled(self, tilt: float) -> Ray:
        """The same for a camera that was not tilted down by so many radians."""
        right, down, ahead = self
        cos = math.cos(tilt)
        sin = math.sin(tilt)
        return Ray(right, down * cos + ahead * sin, ahead * cos - down * sin)

    def centring(self, head: Angles) -> Angles:
        """The angles that put this in the middle of the image, if it was seen from `head`."""
        right, down, ahead = self.levelled(head.tilt)
        return Angles(
            head.pan - math.atan2(right, ahead), math.atan2(down, math.hypot(right, ahead))
        )

    def offset(self, head: Angles) -> Angles:
        """The turn from `head` that centres this. Near straight down or up, it mostly tilts."""
        right, down, ahead = self.levelled(head.tilt)
        level = (math.hypot(right, ahead) / math.hypot(right, ahead, down)) ** 2
        pan = -math.atan2(right, ahead) * pan_share(level)
        forward = ahead * math.cos(pan) - right * math.sin(pan)
        return Angles(pan, math.remainder(math.atan2(down, forward) - head.tilt, math.tau))


def pan_share(level: float) -> float:
    """How much of a pan is worth making, by the squared cosine of the target's elevation.

    Straight below or above, a pan only spins the picture, and noise would keep it spinning.
    """
    return level**2 / (level**2 + _POLE**4)


def bearing_of(report: Report, image_size: tuple[int, int], settings: ControlSettings) -> Ray:
    """The track's bearing, or else the one that `field_of_view` gives."""
    ray = Ray.upright(report.bearing, settings.camera_roll)
    if not math.isnan(ray.right):
        return ray
    return ray_through(report.result.box, image_size, settings.field_of_view, settings.camera_roll)


def ray_through(box: Box, image_size: tuple[int, int], view: float, roll: float) -> Ray:
    """Through a box's centre, for a camera whose view and roll are so many degrees."""
    width, height = image_size
    if not width:
        return Ray(math.nan, math.nan, math.nan)
    focal = width / 2 / math.tan(math.radians(view / 2))
    x, y = box.centre
    return Ray.upright(((x - width / 2) / focal, (y - height / 2) / focal, 1.0), roll)
