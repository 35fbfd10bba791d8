"""A simulated pan-tilt head under a trajectory controller, and its camera, in radians."""

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation


def bearing(target, head):
    """The optical ray to a direction, where both are given as a pan to the left and a tilt down."""
    ahead = Rotation.from_euler("ZY", target).apply([1, 0, 0])
    forward, left, up = Rotation.from_euler("ZY", head).inv().apply(ahead)
    return -left, -up, forward


def off_axis(target, head):
    """In degrees."""
    return np.degrees(np.arccos(min(bearing(target, head)[2], 1)))


class Head:
    """As ros2_control does, it starts a trajectory from its last command or its measured state."""

    def __init__(self, lag=0.15, from_measured=False):
        self.lag, self.from_measured, self.time = lag, from_measured, 0.0
        self.angles, self.speeds, self.spline = np.zeros(2), np.zeros(2), None
        self.past = [(0.0, 0.0, 0.0)]

    def take(self, times, angles, speeds):
        start = (self.angles, self.speeds) if self.from_measured else self._commanded()
        times = self.time + np.array([0, *times])
        self.spline = CubicHermiteSpline(times, [start[0], *angles], [start[1], *speeds])

    def run(self, seconds):
        self.time += seconds
        step = (self._commanded()[0] - self.angles) * -np.expm1(-seconds / max(self.lag, 1e-6))
        self.angles, self.speeds = self.angles + step, step / seconds
        self.past.append((self.time, *self.angles))

    def at(self, time):
        times, *axes = np.transpose(self.past[-200:])
        return [np.interp(time, times, each) for each in axes]

    def _commanded(self):
        if self.spline is None:
            return self.angles, np.zeros(2)
        time = min(self.time, self.spline.x[-1])
        return self.spline(time), self.spline(time, 1)
