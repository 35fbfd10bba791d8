"""Tells the camera's jolts, which throw the target about, from a pan that keeps up with it."""

from __future__ import annotations

import cmath

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.timebase import over
from csrdcf_ros.scene.camera_motion import STILL, Similarity

_RATE = 0.1
# Below these the estimate is mostly parallax and noise, and the filters follow unaided.
_MIN_STEP = 0.25  # in sizes
_MIN_ANGLE, _MIN_ZOOM = 0.012, 0.04


class EgoMotionFilter:
    """The background's usual speed past the target, in pixels a frame as x + iy."""

    def __init__(self) -> None:
        self._speed = 0j

    def ego_motion(self, shift: Similarity, pose: Pose, frames: float) -> Similarity:
        """The part of the camera's shift that is news."""
        if shift == STILL:
            return shift
        place = complex(pose.x, pose.y)
        step = (shift.factor - 1) * place + shift.offset
        news = step - self._speed * frames
        self._speed += over(_RATE, frames) * news / frames
        zoom, angle = cmath.polar(shift.factor)
        zoom = zoom if abs(zoom - 1) > _MIN_ZOOM else 1
        angle = angle if abs(angle) > _MIN_ANGLE else 0
        news = news if abs(news) > _MIN_STEP * pose.size else 0
        if zoom == 1 and not (angle or news):
            return STILL
        factor = cmath.rect(zoom, angle)
        return Similarity(factor, news + (1 - factor) * place)
