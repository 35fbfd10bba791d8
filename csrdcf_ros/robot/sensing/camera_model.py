"""From pixels to rays and to points, in the optical frame: x right, y down, z forward."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.kernels.interface import Array

Vector = tuple[float, float, float]
UNKNOWN: Vector = (math.nan, math.nan, math.nan)
_ODD_CENTRE = 0.15  # from the middle, in parts of the image
_WRONG_CENTRE = 0.24
_MAX_PINHOLE_ANGLE = math.radians(70)  # from the axis
_MAX_FISHEYE_ANGLE = math.radians(110)
_NO_TURN = np.zeros(3)
_PINHOLE_MODELS = ("", "plumb_bob", "rational_polynomial")
_FISHEYE_MODELS = ("equidistant", "fisheye")


@dataclass(frozen=True)
class Camera:
    """A calibration. `view` is the part of the full-size sensor that the images show."""

    matrix: Array
    distortion: Array
    fisheye: bool
    view: Box
    binning: tuple[int, int]
    whole: bool = True  # the view is all of the sensor

    @classmethod
    def calibrated(
        cls,
        matrix: Sequence[float],
        model: str,
        distortion: Sequence[float],
        view: Box,
        binning: tuple[int, int] = (1, 1),
        whole: bool = True,
    ) -> Camera:
        """Check the fields of a `CameraInfo`."""
        k = np.array(matrix, float).reshape(3, 3)
        d = np.array(distortion, float)
        if not (np.isfinite(k).all() and np.isfinite(d).all() and k[0, 0] > 0 and k[1, 1] > 0):
            raise ValueError("the camera is not calibrated")
        fisheye = model in _FISHEYE_MODELS
        length = 4 if fisheye else 14
        if d[length:].any() or (d.any() and not fisheye and model not in _PINHOLE_MODELS):
            raise ValueError(f"distortion model {model[:40]!r} with {len(d)} values is unknown")
        return cls(k, np.r_[d, np.zeros(length)][:length], fisheye, view, binning, whole)

    def _off_centre(self) -> list[float]:
        if not (self.whole and self.view.area):
            return [0.0]
        return list(abs((self.matrix[:2, 2] + 0.5) / self.view[2:] - 0.5).tolist())

    def misfit(self, width: int, height: int) -> str:
        """Say how the calibration does not fit an image of this size, if so."""
        x, y = self.matrix[:2, 2]
        x_zoom, y_zoom = self.binning
        ours = round(self.view.width) // x_zoom, round(self.view.height) // y_zoom
        sizes = f"the camera_info is for {ours[0]}x{ours[1]} and the image is {width}x{height}"
        if max(self._off_centre()) > _ODD_CENTRE:
            return (
                f"the camera_info has its centre at ({x:.0f}, {y:.0f}) of {ours[0]}x{ours[1]}; "
                "calibrate at this resolution"
            )
        if not self.view.area or ours == (width, height):
            return ""
        if abs(ours[1] * width / max(ours[0], 1) - height) > 1.5:
            return f"{sizes}, so bearings are unknown; calibrate at this resolution"
        return f"{sizes}, which is taken to be resized; if it is cropped, calibrate again"

    def bearing(self, x: float, y: float, width: int, height: int) -> Vector:
        """The unit ray through a point of an image of this size.

        The image may be a resized one; of any other shape the calibration says nothing.
        """
        view = self.view
        x_zoom, y_zoom = self.binning
        if min(self._off_centre()) > _WRONG_CENTRE:
            return UNKNOWN
        if view.area and (view.width // x_zoom, view.height // y_zoom) != (width, height):
            resize = view.width / x_zoom / width
            if abs(view.height / y_zoom / resize - height) > 1.5:
                return UNKNOWN
            x = x * resize
            y = y * resize
        # A calibration puts the centre of the first pixel at 0, where a box puts its corner.
        pixel = np.array([view.x + x * x_zoom - 0.5, view.y + y * y_zoom - 0.5])
        point = (pixel - self.matrix[:2, 2]) / self.matrix.diagonal()[:2]
        if self.fisheye:
            return self._fisheye_ray(*point)
        if self.distortion.any():
            point = self._undistorted(point, pixel)
        length = math.hypot(*point, 1)
        return float(point[0] / length), float(point[1] / length), 1 / length

    def focal(self, width: int) -> float:
        """The focal length in the pixels of an image of this width."""
        return float(self.matrix[0, 0]) * width / (self.view.width or width * self.binning[0])

    def pixel(self, point: Vector, width: int, height: int) -> complex | None:
        """Where a point shows, as x + iy; the inverse of `bearing`. None if it is far outside."""
        x, y, z = point
        radius = math.hypot(x, y)
        angle = math.atan2(radius, z)
        if not angle < (_MAX_FISHEYE_ANGLE if self.fisheye else _MAX_PINHOLE_ANGLE):
            return None
        if self.fisheye:
            terms = zip((1, 3, 5, 7, 9), (1, *self.distortion.tolist()), strict=True)
            seen = complex(x, y) * sum(k * angle**n for n, k in terms) / (radius or 1)
        elif self.distortion.any():
            found = cv2.projectPoints(
                np.array([point]), _NO_TURN, _NO_TURN, np.eye(3), self.distortion
            )
            seen = complex(*found[0].ravel())
            if not 0.5 * radius <= abs(seen) * z <= 2 * radius:  # past where the model holds
                return None
        else:
            seen = complex(x, y) / z
        (x_focal, _, x_centre), (_, y_focal, y_centre), _ = self.matrix.tolist()
        x_zoom, y_zoom = self.binning
        resize = 1.0
        if self.view.area and (self.view.width // x_zoom, self.view.height // y_zoom) != (
            width,
            height,
        ):
            resize = self.view.width / x_zoom / width
        column = (seen.real * x_focal + x_centre + 0.5 - self.view.x) / x_zoom
        row = (seen.imag * y_focal + y_centre + 0.5 - self.view.y) / y_zoom
        return complex(column, row) / resize

    def _undistorted(self, point: Array, pixel: Array) -> Array:
        """Newton's method. OpenCV's own fixed-point iteration diverges under strong distortion."""
        for _ in range(25):
            seen, slopes = cv2.projectPoints(
                np.array([[*point, 1.0]]), _NO_TURN, _NO_TURN, self.matrix, self.distortion
            )
            (a, b), (c, d) = slopes[:, 3:5].tolist()
            u, v = (pixel - seen.ravel()).tolist()
            determinant = a * d - b * c
            if not (determinant > 0 and a > 0):  # past where the model folds back on itself
                break
            if math.hypot(u, v) < 1e-3:
                return point
            step = np.array([d * u - b * v, a * v - c * u]) / determinant
            point = point + step / max(1, 2 * math.hypot(*step))
        return np.full(2, math.nan)

    def _fisheye_ray(self, x: float, y: float) -> Vector:
        angle = radius = math.hypot(x, y)
        terms = list(zip((1, 3, 5, 7, 9), (1, *self.distortion.tolist()), strict=True))
        for _ in range(25):
            slope = sum(n * k * angle ** (n - 1) for n, k in terms) if 0 <= angle < math.pi else 0
            if slope <= 0:
                break
            error = sum(k * angle**n for n, k in terms) - radius
            if abs(error) < 1e-8:
                side = math.sin(angle) / radius if radius else 0.0
                return float(x * side), float(y * side), math.cos(angle)
            angle -= error / slope
        return UNKNOWN
