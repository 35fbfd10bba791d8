"""One target in the fixed frame: its estimate, and what that tells the tracker."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.expectation import Expectation
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.sensing.camera_model import Camera, Vector
from csrdcf_ros.robot.world.position_filter import PositionFilter
from csrdcf_ros.robot.world.rigid import Rigid

_JITTER = 0.06  # of the target's width: the deviation of a measurement from one frame to the next
_ANGLE_NOISE = 0.004  # radians, mostly from the stamps' errors while the camera turns
_DEPTH_NOISE = 0.012  # of the range
_SIZE_NOISE = 0.08  # the same, for a range from the target's real size
_CENTRE_ERROR = 0.1  # of the target's width; it does not average out, so the filter cannot see it
_RUNNING = 2.5  # m/s that a target may go, beyond its last speed
_MIN_REACH = 0.7  # metres
_FAR = 100.0  # metres for a target with no position, which then moves only with the camera's turns
_SAME_PLACE = 0.5  # sizes from where the target is expected
_EYE = np.eye(3)


class Viewpoint(NamedTuple):
    """Where the camera was for one frame."""

    camera: Camera
    size: tuple[int, int]
    to_world: Rigid
    to_camera: Rigid
    time: float  # seconds

    def pixel(self, point: Vector) -> complex | None:
        """Give where a point of the world shows, or None if it is behind the camera."""
        return self.camera.pixel(self.to_camera.apply(point), *self.size)


class Estimate(NamedTuple):
    """The content of an `Estimate` message. The covariances are (3, 3)."""

    position: Vector
    position_covariance: Array
    velocity: Vector
    velocity_covariance: Array
    unseen: float
    bearing: Vector


class _Reach(NamedTuple):
    """A sphere around the target's last measured position, in the optical frame."""

    viewpoint: Viewpoint
    centre: Vector
    radius: float
    expected: complex  # the pixel at which the target should be

    def holds(self, pose: Pose, metres: float) -> bool:
        if abs(complex(pose.x, pose.y) - self.expected) < _SAME_PLACE * pose.size:
            return True  # there the depth gate judges
        ray = np.array(self.viewpoint.camera.bearing(pose.x, pose.y, *self.viewpoint.size))
        along = metres / ray[2] if metres > 0 and ray[2] > 0 else max(ray @ self.centre, 0)
        return not math.dist(along * ray, self.centre) > self.radius


class _Sighting(NamedTuple):
    """Where the box last was."""

    point: Vector  # in the world; while the target is LOST it coasts
    pixel: complex
    time: float


class WorldTrack:
    """For each frame, call `expect` before the tracker's update, and `observe` after it."""

    def __init__(self) -> None:
        self._filter: PositionFilter | None = None
        self._measured: Vector = 0.0, 0.0, 0.0  # the estimate at the last measurement
        self._speed = 0.0  # the same
        self._width = 0.0  # metres
        self._sighting: _Sighting | None = None

    def expect(self, viewpoint: Viewpoint) -> Expectation | None:
        if self._filter and viewpoint.time < self._filter.time:  # a new clock
            self._filter = None
        last = self._sighting
        if self._filter:
            self._filter.predict(viewpoint.time)
        if last is None:
            return None
        point = last.point
        if self._filter:
            seconds = viewpoint.time - last.time
            point = tuple((self._filter.mean[3:] * seconds + point).tolist())
        if_still = viewpoint.pixel(last.point)
        pixel = viewpoint.pixel(point)
        if if_still is None or pixel is None:
            if_still = last.pixel
            pixel = last.pixel
        self._sighting = _Sighting(point, pixel, viewpoint.time)
        return Expectation(
            camera_step=if_still - last.pixel,
            step=pixel - last.pixel,
            reach=self._reach(viewpoint, pixel),
        )

    def observe(self, viewpoint: Viewpoint, box: Box, bearing: Vector, metres: float) -> None:
        """Take a frame's box. Its range may be NaN, and its bearing is while it is LOST."""
        if math.isnan(bearing[2]):
            return
        far = metres if metres > 0 else _FAR
        point = viewpoint.to_world.apply((bearing[0] * far, bearing[1] * far, bearing[2] * far))
        self._sighting = _Sighting(point, complex(*box.centre), viewpoint.time)

    def measure(self, viewpoint: Viewpoint, box: Box, position: Vector, has_depth: bool) -> None:
        """Take the position of a box that is surely on the target, in the optical frame."""
        metres = math.hypot(*position)
        self._width = (
            metres * min(box.width, box.height) / viewpoint.camera.focal(viewpoint.size[0])
        )
        across = (_JITTER * self._width) ** 2 + (_ANGLE_NOISE * metres) ** 2
        along = (_DEPTH_NOISE if has_depth else _SIZE_NOISE) * np.array(
            viewpoint.to_world.rotate(position)
        )
        noise = across * _EYE + along[:, None] * along
        point = np.array(viewpoint.to_world.apply(position))
        if self._filter:
            self._filter.correct(point, noise)
        else:
            self._filter = PositionFilter(viewpoint.time, point, noise)
        x, y, z, *velocity = self._filter.mean.tolist()
        self._measured = x, y, z
        self._speed = math.hypot(*velocity)

    def estimate(self, viewpoint: Viewpoint) -> Estimate | None:
        if self._filter is None:
            return None
        x, y, z, u, v, w = self._filter.mean.tolist()
        covariance = self._filter.covariance
        a, b, c = viewpoint.to_camera.apply((x, y, z))
        metres = math.hypot(a, b, c) or math.nan
        return Estimate(
            position=(x, y, z),
            position_covariance=covariance[:3, :3] + (_CENTRE_ERROR * self._width) ** 2 * _EYE,
            velocity=(u, v, w),
            velocity_covariance=covariance[3:, 3:],
            unseen=viewpoint.time - self._filter.measured,
            bearing=(a / metres, b / metres, c / metres),
        )

    def _reach(self, viewpoint: Viewpoint, expected: complex) -> _Reach | None:
        if self._filter is None:
            return None
        unseen = viewpoint.time - self._filter.measured
        return _Reach(
            viewpoint=viewpoint,
            centre=viewpoint.to_camera.apply(self._measured),
            radius=max(_MIN_REACH, self._width) + (_RUNNING + self._speed) * unseen,
            expected=expected,
        )
