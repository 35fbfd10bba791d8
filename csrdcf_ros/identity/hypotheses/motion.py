"""The target's motion model, and the camera's part in it."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.timebase import NOMINAL_RATE, over
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.scene.camera_motion import STILL, Similarity


def ego_motion(
    camera: Similarity, pan: complex, pose: Pose, periods: float
) -> tuple[Similarity, complex]:
    """Give the sudden part of the camera's motion, and the new `pan` in pixels a second.

    Only that part shifts the search. During a steady pan, the camera is assumed to follow the
    target.
    """
    seconds = periods / NOMINAL_RATE
    position = complex(pose.x, pose.y)
    step = (camera.factor - 1) * position + camera.offset - pan * seconds
    pan += over(TUNING.pan_rate, periods) * step / seconds
    zoom, angle = cmath.polar(camera.factor)
    if abs(zoom - 1) <= TUNING.min_camera_zoom:
        zoom = 1
    if abs(angle) <= TUNING.min_camera_roll:
        angle = 0
    if abs(step) <= TUNING.min_camera_step * pose.size:
        step = 0
    if zoom == 1 and not (angle or step):
        return STILL, pan
    factor = cmath.rect(zoom, angle)
    return Similarity(factor, step + (1 - factor) * position), pan


def inside(pose: Pose, image_size: tuple[int, int]) -> Pose:
    """Give the pose with its centre kept in the image."""
    width, height = image_size
    if 0 <= pose.x <= width and 0 <= pose.y <= height:
        return pose
    return pose.at(min(max(pose.x, 0.0), width), min(max(pose.y, 0.0), height))


def bounded(pose: Pose, first: Pose, image_size: tuple[int, int]) -> Pose:
    """The same, with a sane size, and the aspect ratio and a slight lean eased back."""
    size = pose.size
    smallest = min(TUNING.min_size, first.size)
    zoom = min(max(size, smallest), max(image_size)) / size
    squeeze = first.width * pose.height / (first.height * pose.width)
    stretch = squeeze ** (TUNING.aspect_return / 2)
    angle = math.remainder(pose.angle, math.tau)
    if abs(angle) < TUNING.max_lean:
        angle -= min(max(angle, -TUNING.lean_return), TUNING.lean_return)
    width = pose.width * zoom * stretch
    height = pose.height * zoom / stretch
    return inside(Pose(pose.x, pose.y, width, height, angle), image_size)


def _growth(old: Pose, new: Pose) -> float:
    """Give the logarithm of the zoom that both sides share. An occluder squeezes only one."""
    wider = math.log(new.width / old.width)
    taller = math.log(new.height / old.height)
    return min(wider, taller, key=abs) if wider * taller > 0 else 0.0


def _agreed(growths: tuple[float, ...]) -> float:
    """Give the slowest of the growths, if all are clear and of one sign."""
    if min(growths) > TUNING.min_growth:
        return min(growths)
    if max(growths) < -TUNING.min_growth:
        return max(growths)
    return 0.0


class Motion(NamedTuple):
    """The target's track."""

    pose: Pose  # the last one, warped by this frame's ego-motion
    unwarped: Pose  # the target may ride with the camera, or the "background" may be a lorry
    velocity: complex = 0j  # pixels a second, as x + iy, apart from the ego-motion
    growths: tuple[float, ...] = (0.0,)  # log size a second, in the last frames
    steady_growth: float = 0.0  # the same, as far as they all agree
    is_changing: bool = False  # so fast that the size and the angle must be fitted in every frame
    last_step: float = 1 / NOMINAL_RATE  # seconds between the last two frames

    @classmethod
    def at(cls, pose: Pose) -> Motion:
        """At rest, somewhere that the target did not travel to."""
        return cls(pose, pose)

    @classmethod
    def between(cls, start: Pose, end: Pose, seconds: float) -> Motion:
        """At the speed of the way that the target has come in that time."""
        return cls(end, end, velocity=complex(end.x - start.x, end.y - start.y) / seconds)

    def predict(self, seconds: float, kept: float = 1.0) -> Pose:
        """Go on, with only a part of the usual step `kept`: skipped frames count in full."""
        shortfall = (1 - kept) * min(seconds, self.last_step)
        if self.velocity:
            shortfall = min(shortfall, TUNING.max_shortfall * self.pose.size / abs(self.velocity))
        step = (seconds - shortfall) * self.velocity
        ahead = self.pose.at(self.pose.x + step.real, self.pose.y + step.imag)
        if not (kept and self.steady_growth):
            return ahead
        zoom = math.exp(min(seconds, TUNING.growth_frames / NOMINAL_RATE) * self.steady_growth)
        return ahead.scaled(zoom, zoom)

    def without_ego_motion(self, ahead: Pose) -> Pose | None:
        """Give a prediction as it would be without the ego-motion, if that makes a difference."""
        warped = self.pose
        last = self.unwarped
        if warped is last:
            return None
        is_far = warped.distance(last) > TUNING.second_search_distance
        is_zoomed = abs(warped.size / last.size - 1) > TUNING.min_camera_zoom / 4
        if not (is_far or is_zoomed):
            return None
        return last.at(last.x + ahead.x - warped.x, last.y + ahead.y - warped.y)

    def moved(self, pose: Pose, periods: float, fitted_over: float) -> Motion:
        """Give the track after a frame that found the target at a pose.

        Args:
            fitted_over: the seconds that a change of size took; infinity if it is not reliable.
        """
        seconds = periods / NOMINAL_RATE
        last = self.pose
        growth = _growth(last, pose)
        if last is not self.unwarped:
            last = min(last, self.unwarped, key=pose.distance)
            growth = min(growth, _growth(self.unwarped, pose), key=abs)
        speed = complex(pose.x - last.x, pose.y - last.y) / seconds
        velocity = self.velocity + over(TUNING.velocity_rate, periods) * (speed - self.velocity)
        growths = (*self.growths[1 - TUNING.growth_frames :], growth / fitted_over)
        is_growing = abs(growths[-1]) > TUNING.min_growth
        is_turning = abs(pose.angle - self.unwarped.angle) > TUNING.min_rotation
        return Motion(
            pose=pose,
            unwarped=pose,
            velocity=velocity,
            growths=growths,
            steady_growth=_agreed(growths) if is_growing else 0.0,
            is_changing=is_growing or is_turning,
            last_step=seconds,
        )
