"""The distance to the nearest obstacle ahead of a depth camera."""

from __future__ import annotations

import math

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.kernels.interface import Array, Kernels
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.sensing.range_estimation import without_specks

_POINTS = 64  # along each side of the image
_RISE = 3  # rows over which a surface's slope is measured, so that noise does not decide it
_MIN_POINTS = 10  # for an obstacle: a cube of 10 cm at 1.3 m has about as many
_RAYS = 7  # along each side, between which the angles are interpolated
_WIDEST = math.radians(85)


def clearance(
    kernels: Kernels, depth: Depth, camera: Camera, size: tuple[int, int], width: float
) -> float:
    """The depth of the nearest upright surface in a strip so many metres wide.

    The strip runs along the camera's axis. The floor is left out by its slope, so the camera's
    height need not be known. The result is infinite if the strip is free, and NaN without depth.
    """
    image = Pose(size[0] / 2, size[1] / 2, *size)
    metres = without_specks(depth.over(kernels, image, _POINTS))
    if depth.too_near(_POINTS).sum() >= _MIN_POINTS:
        return 0.0
    across = metres * _slopes(camera, size, axis=0)
    down = metres * _slopes(camera, size, axis=1)[:, None]
    if np.isnan(across + down).all():
        return math.nan
    is_upright = abs(metres[_RISE:] - metres[:-_RISE]) < down[_RISE:] - down[:-_RISE]
    in_the_way = np.sort(metres[_RISE:][is_upright & (abs(across[_RISE:]) < width / 2)])
    return float(in_the_way[_MIN_POINTS - 1]) if len(in_the_way) >= _MIN_POINTS else math.inf


def _slopes(camera: Camera, size: tuple[int, int], axis: int) -> Array:
    """x / z of each column, or y / z of each row."""
    shares = np.linspace(0, 1, _RAYS)
    angles = np.empty(_RAYS)
    for index, share in enumerate(shares):
        pixel = [size[0] / 2, size[1] / 2]
        pixel[axis] = share * size[axis]
        ray = camera.bearing(pixel[0], pixel[1], *size)
        angles[index] = math.atan2(ray[axis], ray[2])
    known = np.isfinite(angles)
    if not known.any():
        return np.full(_POINTS, math.nan)
    between = np.interp((np.arange(_POINTS) + 0.5) / _POINTS, shares[known], angles[known])
    return np.tan(between.clip(-_WIDEST, _WIDEST))
