"""A rigid transform, in plain floats: NumPy takes ten times as long for one of this size."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.robot.sensing.camera_model import Vector

Quaternion = tuple[float, float, float, float]  # x, y, z, w


def _product(one: Quaternion, other: Quaternion) -> Quaternion:
    a, b, c, d = one
    x, y, z, w = other
    return (
        d * x + a * w + b * z - c * y,
        d * y - a * z + b * w + c * x,
        d * z + a * y - b * x + c * w,
        d * w - a * x - b * y - c * z,
    )


def _conjugate(rotation: Quaternion) -> Quaternion:
    x, y, z, w = rotation
    return -x, -y, -z, w


def _part_of(rotation: Quaternion, share: float) -> Quaternion:
    """Give a share of a rotation, the short way round."""
    x, y, z, w = rotation
    sine = math.hypot(x, y, z)
    if not sine:
        return 0.0, 0.0, 0.0, 1.0
    half_angle = share * math.atan2(sine, abs(w))
    scale = math.copysign(1, w) * math.sin(half_angle) / sine
    return x * scale, y * scale, z * scale, math.cos(half_angle)


class Rigid(NamedTuple):
    """From a child frame's coordinates to its parent's, as in tf."""

    translation: Vector = 0.0, 0.0, 0.0
    rotation: Quaternion = 0.0, 0.0, 0.0, 1.0

    @classmethod
    def checked(cls, translation: Vector, rotation: Quaternion) -> Rigid:
        length = math.hypot(*rotation)
        if not (math.isfinite(sum(translation)) and 0.9 < length < 1.1):
            raise ValueError("it is not finite, or its quaternion is not of length 1")
        x, y, z, w = rotation
        return cls(translation, (x / length, y / length, z / length, w / length))

    def rotate(self, vector: Vector) -> Vector:
        a, b, c, w = self.rotation
        x, y, z = vector
        u = 2 * (b * z - c * y)
        v = 2 * (c * x - a * z)
        t = 2 * (a * y - b * x)
        return x + w * u + b * t - c * v, y + w * v + c * u - a * t, z + w * t + a * v - b * u

    def apply(self, point: Vector) -> Vector:
        x, y, z = self.rotate(point)
        a, b, c = self.translation
        return x + a, y + b, z + c

    def after(self, first: Rigid) -> Rigid:
        return Rigid(self.apply(first.translation), _product(self.rotation, first.rotation))

    def inverse(self) -> Rigid:
        back = Rigid(rotation=_conjugate(self.rotation))
        x, y, z = back.rotate(self.translation)
        return Rigid((-x, -y, -z), back.rotation)

    def toward(self, other: Rigid, share: float) -> Rigid:
        """Go a share of the way to another. A share above 1 goes on past it."""
        x, y, z = self.translation
        a, b, c = other.translation
        turn = _product(_conjugate(self.rotation), other.rotation)
        return Rigid(
            translation=(x + share * (a - x), y + share * (b - y), z + share * (c - z)),
            rotation=_product(self.rotation, _part_of(turn, share)),
        )
