"""The parameters of a steered camera."""

from __future__ import annotations

import math
from dataclasses import dataclass

from csrdcf_ros.core.settings import setting
from csrdcf_ros.robot.control.settings import ControlSettings, JointSettings
from csrdcf_ros.robot.gimbal.trajectory import Limits

_ANGLE = (-3600.0, 3600.0)


@dataclass(frozen=True)
class PointingSettings(ControlSettings):
    max_speed: float = setting(90.0, "The top speed of each axis, in degrees a second.", (1, 1000))
    max_acceleration: float = setting(
        360.0, "The acceleration limit of each axis, in degrees/s².", (10, 5000)
    )
    min_tilt: float = setting(
        -45.0, "The least tilt, in degrees; a positive tilt looks down.", (-180, 180)
    )
    max_tilt: float = setting(90.0, "The largest tilt, in degrees.", (-180, 180))
    home_after: float = setting(
        0.0,
        "Go home after these seconds with no target in view; 0 never does.",
        (0, 3600),
        live=True,
    )
    home_pan: float = setting(0.0, "The pan at home, in degrees.", _ANGLE, live=True)
    home_tilt: float = setting(0.0, "The tilt at home, in degrees.", (-180, 180), live=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for axis, limits in zip(("pan", "tilt"), self.limits(), strict=True):
            if limits.lowest >= limits.highest:
                raise ValueError(f"min_{axis} is not below max_{axis}")

    def limits(self) -> tuple[Limits, Limits]:
        """Of the pan and of the tilt."""
        rates = self.max_speed, self.max_acceleration
        pan = self._pan_range()
        tilt = (self.min_tilt, self.max_tilt)
        return Limits(*map(math.radians, pan + rates)), Limits(*map(math.radians, tilt + rates))

    def _pan_range(self) -> tuple[float, float]:
        return -math.inf, math.inf


@dataclass(frozen=True)
class GimbalSettings(JointSettings, PointingSettings):
    pan_joint: str = setting("pan", "The joint that turns sideways; empty if there is none.")
    tilt_joint: str = setting("tilt", "The joint that turns up and down; empty if there is none.")
    min_pan: float = setting(
        -170.0, "The least pan, in degrees; a positive pan looks left.", _ANGLE
    )
    max_pan: float = setting(
        170.0, "The largest pan, in degrees. -3600 to 3600 means an endless joint.", _ANGLE
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pan_joint == self.tilt_joint:
            raise ValueError("pan_joint and tilt_joint are the same; name one joint, or two")

    def _pan_range(self) -> tuple[float, float]:
        if (self.min_pan, self.max_pan) == _ANGLE:
            return -math.inf, math.inf
        return self.min_pan, self.max_pan
