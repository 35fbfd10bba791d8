"""The target's motion model, and the camera's part in it."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.timebase import NOMINAL_RATE, over
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.scene.camera_motion import STILL, Similarity

_MIN_SIZE = 8.0  # pixels
_GROWTH_FRAMES = 4  # in a row that must agree on a trend in size


def ego_motion(
    camera: Similarity, pan: complex, pose: Pose, periods: float
) -> tuple[Similarity, complex]:
    """The sudden part of the camera's motion, and the new `pan` in pixels a second.

    Only that part shifts the search. During a steady pan, the camera is assumed to follow the
    target.
    """
    if camera == STILL:
        return STILL, pan
    seconds, position = periods / NOMINAL_RATE, complex(pose.x, pose.y)
    step = (camera.factor - 1) * position + camera.offset - pan * seconds
    pan += over(TUNING.pan_rate, periods) * step / seconds
    zoom, angle = cmath.polar(camera.factor)
    zoom = zoom if abs(zoom - 1) > TUNING.min_camera_zoom else 1
    angle = angle if abs(angle) > TUNING.min_camera_roll else 0
    step = step if abs(step) > TUNING.min_camera_step * pose.size else 0
    if zoom == 1 and not (angle or step):
        return STILL, pan
    factor = cmath.rect(zoom, angle)
    return Similarity(factor, step + (1 - factor) * position), pan


def inside(pose: Pose, image_size: tuple[int, int]) -> Pose:
    """Keep the centre in the image."""
    width, height = image_size
    if 0 <= pose.x <= width and 0 <= pose.y <= height:
        return pose
    return pose.at(min(max(pose.x, 0.0), width), min(max(pose.y, 0.0), height))


def bounded(pose: Pose, first: Pose, image_size: tuple[int, int]) -> Pose:
    """The same, with a sane size, and the aspect ratio and a slight lean eased back."""
    size, ratio = pose.size, first.width * pose.height / (first.height * pose.width)
    stretch = ratio ** (TUNING.aspect_return / 2)
    zoom = min(max(size, min(_MIN_SIZE, first.size)), max(image_size)) / size
    angle = math.remainder(pose.angle, math.tau)
    if abs(angle) < TUNING.max_lean:
        angle -= min(max(angle, -TUNING.lean_return), TUNING.lean_return)
    sides = pose.width * zoom * stretch, pose.height * zoom / stretch
    return inside(Pose(pose.x, pose.y, *sides, angle), image_size)


def _growth(old: Pose, new: Pose) -> float:
    """The logarithm of the zoom that both sides share. An occluder squeezes only one."""
    return sorted([math.log(new.width / old.width), math.log(new.height / old.height), 0.0])[1]


class Motion(NamedTuple):
    """The target's track."""

    pose: Pose  # the last one, warped by this frame's ego-motion
    unwarped: Pose  # the target may ride with the camera, or the "background" may be a lorry
    velocity: complex = 0j  # pixels a second, as x + iy, apart from the ego-motion
    growths: tuple[float, ...] = (0.0,)  # log size a second, in the last frames
    rotation: float = 0.0  # radians in the last frame
    last_step: float = 1 / NOMINAL_RATE  # seconds between the last two frames

    @classmethod
    def at(cls, pose: Pose) -> Motion:
        """At rest, somewhere that the target did not travel to."""
        return cls(pose, pose)

    @property
    def is_changing(self) -> bool:
        """Whether the size or the angle must be fitted in every frame."""
        return abs(self.growths[-1]) > TUNING.min_growth or abs(self.rotation) > TUNING.min_rotation

    def warped(self, camera: Similarity) -> Motion:
        return self if camera is STILL else Motion(camera.warp_pose(self.pose), *self[1:])

    def predict(self, seconds: float, kept: float = 1.0) -> Pose:
        """Go on, with only a part of the usual step `kept`: skipped frames count in full."""
        step = (seconds - (1 - kept) * min(seconds, self.last_step)) * self.velocity
        slowest, fastest, limit = min(self.growths), max(self.growths), TUNING.min_growth
        growth = slowest if slowest > limit else fastest if fastest < -limit else 0.0
        zoom = math.exp(min(seconds, _GROWTH_FRAMES / NOMINAL_RATE) * growth) if kept else 1.0
        x, y, width, height, angle = self.pose
        return Pose(x + step.real, y + step.imag, width * zoom, height * zoom, angle)

    def guesses(self, seconds: float, kept: float) -> list[Pose]:
        """The prediction, last. Before it comes the same without a large ego-motion."""
        ahead, warped, last = self.predict(seconds, kept), self.pose, self.unwarped
        if warped is last or (
            warped.distance(last) <= TUNING.second_search_distance
            and abs(warped.size / last.size - 1) <= TUNING.min_camera_zoom / 4
        ):
            return [ahead]
        return [last.at(last.x + ahead.x - warped.x, last.y + ahead.y - warped.y), ahead]

    def moved(self, pose: Pose, periods: float, fitted_over: float) -> Motion:
        """A change of size counts as growth over the seconds since the last reliable fit."""
        last, growth, seconds = self.pose, _growth(self.pose, pose), periods / NOMINAL_RATE
        if last is not self.unwarped:
            last = min(last, self.unwarped, key=pose.distance)
            growth = min(growth, _growth(self.unwarped, pose), key=abs)
        speed = complex(pose.x - last.x, pose.y - last.y) / seconds
        velocity = self.velocity + over(TUNING.velocity_rate, periods) * (speed - self.velocity)
        growths = (*self.growths[1 - _GROWTH_FRAMES :], growth / fitted_over)
        return Motion(pose, pose, velocity, growths, pose.angle - self.unwarped.angle, seconds)
