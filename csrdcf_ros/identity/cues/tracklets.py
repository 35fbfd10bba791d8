"""Joins a detector's boxes over time, by where they are and what colours they hold."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.camera_motion import Similarity

# Standard deviations, in sizes: of a detector's box, of a new lead's speed a frame, and of the
# change of speed in a frame.
_NOISE, _FIRST_SPEED, _SWERVE = 0.1, 0.07, 0.004
_SIZE_NOISE = 0.15  # of the logarithm of the height
_LOOKS = 15.0  # the cost of wholly other colours
_GATE = 8.0
_MAX_MISSES, _MAX_FRAMES = 3, 45  # a lead ends once it has passed both


class Tracklet:
    """One thing that the detector sees, under a Kalman filter with constant velocity."""

    def __init__(self, pose: Pose, looks: Array) -> None:
        self.pose, self.looks, self.velocity = pose, looks, 0j
        self.hits, self.misses, self.unseen = 1, 0, 0.0
        self.apart = 0.0  # times that it was seen beside the target
        self.seen = pose
        self._place, self._both, self._speed = _NOISE**2, 0.0, _FIRST_SPEED**2  # covariances

    def advance(self, shift: Similarity, frames: float) -> None:
        pose, step = shift.warp_pose(self.pose), self.velocity * frames
        self.pose = Pose(pose.x + step.real, pose.y + step.imag, *self.pose[2:4])
        self._place += frames * (2 * self._both + frames * self._speed)
        self._both += frames * self._speed
        self._speed += frames * _SWERVE**2
        self.unseen += frames

    def cost(self, pose: Pose, looks: Array) -> float:
        """Minus the log likelihood that a box shows this thing, apart from a constant."""
        variance = self._place + _NOISE**2
        return (
            self.pose.distance(pose) ** 2 / variance / 2
            + math.log(variance / (2 * _NOISE**2))
            + (math.log(pose.height / self.pose.height) / _SIZE_NOISE) ** 2 / 2
            + _LOOKS * (1 - float(self.looks.dot(looks)))
        )

    def observe(self, pose: Pose, looks: Array) -> None:
        last, variance = self.pose, self._place + _NOISE**2
        error = complex(pose.x - last.x, pose.y - last.y)
        gain, speed_gain = self._place / variance, self._both / variance
        self.velocity += speed_gain * error
        self._speed -= speed_gain * self._both
        self._place, self._both = (1 - gain) * self._place, (1 - gain) * self._both
        sides = math.sqrt(last.width * pose.width), math.sqrt(last.height * pose.height)
        self.pose = Pose(last.x + gain * error.real, last.y + gain * error.imag, *sides)
        blend = 2 * self.looks + looks
        self.looks, self.seen = blend * (1 / math.sqrt(blend.dot(blend))), pose
        self.hits, self.misses, self.unseen = self.hits + 1, 0, 0.0


@functools.cache
def assignment_solver() -> Any:
    """Imported late: it costs half a second and 40 MB, which only a detector's user should pay."""
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment


def associate(tracklets: list[Tracklet], boxes: list[tuple[Pose, Array]]) -> list[Tracklet]:
    """Give each box to a lead or start a new one with it, and drop the leads that have gone."""
    costs = np.array([[min(tracklet.cost(*box), _GATE) for box in boxes] for tracklet in tracklets])
    pairs = zip(*assignment_solver()(costs), strict=True) if costs.size else ()
    owners = {column: tracklets[row] for row, column in pairs if costs[row, column] < _GATE}
    for tracklet in tracklets:
        tracklet.misses += 1
    for column, tracklet in owners.items():
        tracklet.observe(*boxes[column])
    kept = [
        tracklet
        for tracklet in tracklets
        if not tracklet.misses
        or (tracklet.hits > 1 and (tracklet.misses <= _MAX_MISSES or tracklet.unseen < _MAX_FRAMES))
    ]
    return kept + [Tracklet(*box) for column, box in enumerate(boxes) if column not in owners]
