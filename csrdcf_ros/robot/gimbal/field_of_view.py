"""A zoom camera's field of view, as a vehicle reports it."""

from __future__ import annotations

from collections import deque

import numpy as np

from csrdcf_ros.robot.control.controller import Observation
from csrdcf_ros.robot.control.directions import Ray, bearing_of, ray_through
from csrdcf_ros.robot.control.settings import ControlSettings

_ZOOMED = 0.02  # share by which the view must have changed, for the camera to count as a zoom


class FieldOfView:
    """The image's width in degrees over time, so that late video is read with its own zoom."""

    def __init__(self) -> None:
        self._reports: deque[tuple[float, float]] = deque(maxlen=256)
        self._first = 0.0
        self._has_zoomed = False

    def add(self, stamp: float, degrees: float) -> None:
        """An unknown view, which is reported as 0 or NaN, counts as no report."""
        if not 0 < degrees < 180:
            return
        if self._reports and stamp < self._reports[-1][0]:
            self._reports.clear()
        self._reports.append((stamp, degrees))
        self._first = self._first or degrees
        if abs(degrees / self._first - 1) > _ZOOMED:
            self._has_zoomed = True

    def bearing(self, seen: Observation, settings: ControlSettings) -> Ray:
        """A calibration is more exact than a reported view, but only until the camera zooms."""
        has_bearing = np.isfinite(seen.target.bearing).all()
        if not self._reports or (has_bearing and not self._has_zoomed):
            return bearing_of(seen.target, seen.image_size, settings)
        degrees = float(np.interp(seen.stamp, *np.transpose(self._reports)))
        return ray_through(seen.target.result.box, seen.image_size, degrees, settings.camera_roll)
