"""The constant-velocity Kalman filter of a distractor or a tracklet."""

from __future__ import annotations

import math
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.scene.camera_motion import Similarity


class Kalman(NamedTuple):
    """Both axes share the variances, which are in sizes and seconds."""

    pose: Pose  # predicted for this frame
    noise: float  # the variance of a measured position
    position_variance: float
    speed_variance: float
    covariance: float = 0.0
    velocity: complex = 0j  # pixels a second, as x + iy

    @classmethod
    def at(cls, pose: Pose, deviation: float) -> Kalman:
        """Start from one measurement, whose error has this standard deviation."""
        return cls(
            pose=pose,
            noise=deviation**2,
            position_variance=deviation**2,
            speed_variance=TUNING.first_speed**2,
        )

    def predicted(self, camera: Similarity, seconds: float) -> Kalman:
        pose = camera.warp_pose(self.pose)
        step = self.velocity * seconds
        spread = seconds * (2 * self.covariance + seconds * self.speed_variance)
        return Kalman(
            pose=pose.at(pose.x + step.real, pose.y + step.imag),
            noise=self.noise,
            position_variance=self.position_variance + spread,
            speed_variance=self.speed_variance + seconds * TUNING.acceleration**2,
            covariance=self.covariance + seconds * self.speed_variance,
            velocity=self.velocity,
        )

    def corrected(self, seen: Pose) -> Kalman:
        """The sides go halfway to the measured ones."""
        last = self.pose
        error = complex(seen.x - last.x, seen.y - last.y)
        gain = self.position_variance / (self.position_variance + self.noise)
        speed_gain = self.covariance / (self.position_variance + self.noise)
        pose = Pose(
            x=last.x + gain * error.real,
            y=last.y + gain * error.imag,
            width=math.sqrt(last.width * seen.width),
            height=math.sqrt(last.height * seen.height),
            angle=last.angle,
        )
        return Kalman(
            pose=pose,
            noise=self.noise,
            position_variance=(1 - gain) * self.position_variance,
            speed_variance=self.speed_variance - speed_gain * self.covariance,
            covariance=(1 - gain) * self.covariance,
            velocity=self.velocity + speed_gain * error,
        )

    def cost(self, seen: Pose) -> float:
        """Give minus the log likelihood of a measured position, apart from a constant."""
        variance = self.position_variance + self.noise
        return self.pose.distance(seen) ** 2 / variance / 2 + math.log(variance / (2 * self.noise))

    def put_at(self, pose: Pose) -> Kalman:
        """At rest, after the picture has changed its scale."""
        return self._replace(pose=pose, velocity=0j)
