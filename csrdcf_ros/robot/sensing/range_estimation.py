"""The distance to a target, by an aligned depth image or by its real size."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.depth import Depth
from csrdcf_ros.core.outline import Outline
from csrdcf_ros.kernels.interface import Array, Kernels
from csrdcf_ros.robot.sensing.camera_model import Camera, Vector

_POINTS = 20  # along the side of the box
_RIM = 5  # further points beyond each of its sides
_BIN = 0.06  # of the logarithm of depth; a surface is three bins
_MIN_DEPTH = 0.02  # metres
_BINS = 170
_MIN_SHARE = 0.12  # of the box, for a surface: two thin legs have more, and specks less
_MAX_HOLES = 0.6  # of the box
_MORE_HOLES = 0.15  # the same, beyond those of its surroundings
_BEHIND = 0.3  # of the surroundings, for a surface to count as background
_RING = np.pad(np.zeros((_POINTS + 4,) * 2, bool), _RIM - 2, constant_values=True)


class Surface(NamedTuple):
    metres: float = math.nan
    stands_out: bool = False  # it is clearly nearer than what surrounds the box


def _surfaces(metres: Array, count: int) -> tuple[Array, Array]:
    """Each depth's bin, and the share of so many points in the surface around each bin."""
    bins = (np.log(metres / _MIN_DEPTH) / _BIN).clip(0, _BINS - 1).astype(int)
    return bins, np.convolve(np.bincount(bins, None, _BINS), (1, 1, 1), "same") / max(count, 1)


def without_specks(metres: Array) -> Array:
    """A surface has a neighbour at about its own depth. What has none is as good as a hole."""
    padded = np.pad(metres, 1, constant_values=np.nan)
    neighbours = np.array(
        [padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]]
    )
    return np.where((abs(neighbours - metres) < _BIN * metres).any(axis=0), metres, np.nan)


def depth_of(
    kernels: Kernels,
    depth: Depth,
    box: Box,
    size: tuple[int, int],
    last: float = math.nan,
    outline: Outline | None = None,
) -> Surface:
    """The nearest surface that fills a fair part of the box, or NaN if that may not be the target.

    A sensor shows what is too near as holes, with the wall behind in the gaps. The surface of the
    `last` depth stays while it stands out and is the larger, so a pole in front does not count.
    With the verifier's `outline`, only the points on the target count.
    """
    seen = box.intersection(Box(0, 0, *size))
    side = _POINTS + 2 * _RIM
    area = Pose.of(seen).scaled(side / _POINTS, side / _POINTS)
    values = without_specks(depth.over(kernels, area, side))
    steps = (np.arange(side) + 0.5) / side - 0.5
    across = area.x + steps * area.width
    down = area.y + steps[:, None] * area.height
    ring = _RING & (across >= 0) & (across < size[0]) & (down >= 0) & (down < size[1])
    inside = values[_RIM:-_RIM, _RIM:-_RIM]
    around = values[ring]
    if outline is not None:
        on_target = outline.over(Pose.of(seen), (_POINTS, _POINTS)) > 127
        inside = inside[on_target] if on_target.mean() > _MIN_SHARE else inside
    known = inside[inside > 0]
    others = around[around > 0]
    holes = 1 - len(known) / inside.size
    bins, shares = _surfaces(known, inside.size)
    if not seen.area or holes > _MAX_HOLES or shares.max() < _MIN_SHARE:
        return Surface()
    behind = _surfaces(others, len(others))[1] > _BEHIND
    first = int((shares >= _MIN_SHARE).argmax())
    surface = first + int(shares[first : first + 3].argmax())
    if last > 0:
        own = int(_surfaces(np.array([last]), 1)[0][0])
        surface = own if shares[own] > shares[surface] and not behind[own] else surface
    usual_holes = 1 - len(others) / len(around) if len(around) else 0.0
    metres = float(np.median(known[abs(bins - surface) <= 1]))
    stands_out = len(others) > 0 and metres < 0.85 * float(np.median(others))
    suspect = holes > min(usual_holes + _MORE_HOLES, 0.4) and holes > shares[surface] * stands_out
    return Surface() if suspect else Surface(metres, stands_out)


def range_by_size(
    camera: Camera, box: Box, size: tuple[int, int], real: tuple[float, float]
) -> float:
    """Metres along the ray through the box's centre, or NaN. The target is taken to be upright.

    It goes by the `real` width or height, where that is given and the image's edge does not cut it.
    """
    x, y = box.centre
    right = box.x + box.width
    bottom = box.y + box.height
    centre = camera.bearing(x, y, *size)
    ranges = []
    if real[0] and box.x >= 1 and right <= size[0] - 1:
        sides = camera.bearing(box.x, y, *size), camera.bearing(right, y, *size)
        ranges.append(real[0] / _width_at_unit_range(centre, *sides, camera.fisheye))
    if real[1] and box.y >= 1 and bottom <= size[1] - 1:
        rise = _slope(camera.bearing(x, bottom, *size)) - _slope(camera.bearing(x, box.y, *size))
        ranges.append(real[1] / (rise * _level(centre) or math.nan))
    return min((each for each in ranges if each > 0), default=math.nan)


def _level(ray: Vector) -> float:
    """The length of a unit ray's level part."""
    return math.hypot(ray[0], ray[2]) or math.nan


def _slope(ray: Vector) -> float:
    return ray[1] / _level(ray)


def _width_at_unit_range(centre: Vector, left: Vector, right: Vector, is_fisheye: bool) -> float:
    """A pinhole's target lies parallel to the image, which errs to the near side for a round one.

    Toward 90 degrees that would be edge on, so a fisheye's target faces the camera.
    """
    if not is_fisheye:
        return (right[0] / right[2] - left[0] / left[2]) * centre[2] or math.nan
    angle = math.atan2(right[0], right[2]) - math.atan2(left[0], left[2])
    return 2 * math.tan(angle / 2) * _level(centre) or math.nan
