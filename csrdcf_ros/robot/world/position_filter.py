"""A constant-velocity Kalman filter of a target's position, in metres and seconds."""

from __future__ import annotations

import math

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import Array

_ACCELERATION = 0.4  # m²/s³, the density of a walker's changes of speed
_FIRST_SPEED = 1.0  # m/s, the deviation before a second measurement
_STEADY = 1.0  # seconds for which an unseen target keeps its speed, which then fades as quickly
_MAX_DEVIATIONS = 5.0  # beyond these a measurement is an outlier
_MAX_OUTLIERS = 3  # in a row; then it is the filter that is wrong, as after a jump of the map

_EYE = np.eye(3)
_STEP = np.kron([[0, 1], [0, 0]], _EYE)
_SAME = np.eye(6)
# For the cube, the square and the first power of a step
_NOISE_PARTS = np.array([[[1 / 3, 0], [0, 0]], [[0, 0.5], [0.5, 0]], [[0, 0], [0, 1]]])
_NOISES = _ACCELERATION * np.kron(_NOISE_PARTS, _EYE).reshape(3, 36)


class PositionFilter:
    """It starts on a first measurement."""

    time: float  # of the estimate
    measured: float  # the time of the last measurement
    mean: Array  # the position and the velocity
    covariance: Array  # (6, 6) of those
    _outliers: int  # in a row

    def __init__(self, time: float, position: Array, noise: Array) -> None:
        self._start(time, position, noise)

    def predict(self, time: float) -> None:
        seconds = max(time - self.time, 0.0)
        self.time = time
        fading = min(max(time - self.measured - _STEADY, 0.0), seconds)
        kept = math.exp(-fading / _STEADY)
        self.mean[:3] += self.mean[3:] * (seconds - fading + _STEADY * (1 - kept))
        self.mean[3:] *= kept
        step = _SAME + seconds * _STEP
        noise = np.dot((seconds**3, seconds**2, seconds), _NOISES).reshape(6, 6)
        self.covariance = step @ self.covariance @ step.T + noise

    def correct(self, position: Array, noise: Array) -> None:
        """Take a measurement of the predicted time, with its (3, 3) covariance."""
        error = position - self.mean[:3]
        weight = cv2.invert(self.covariance[:3, :3] + noise)[1]
        if error @ weight @ error > _MAX_DEVIATIONS**2:
            self._outliers += 1
            if self._outliers >= _MAX_OUTLIERS:
                self._start(self.time, position, noise)
            return
        gain = self.covariance[:, :3] @ weight
        self.mean += gain @ error
        covariance = self.covariance - gain @ self.covariance[:3]
        self.covariance = (covariance + covariance.T) / 2
        self.measured = self.time
        self._outliers = 0

    def _start(self, time: float, position: Array, noise: Array) -> None:
        self.time = time
        self.measured = time
        self.mean = np.r_[position, 0.0, 0.0, 0.0]
        self.covariance = _FIRST_SPEED**2 * np.eye(6)
        self.covariance[:3, :3] = noise
        self._outliers = 0
