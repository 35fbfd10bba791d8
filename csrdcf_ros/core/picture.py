"""A view of a target as plain pixels, from which a tracker can search for it."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.kernels.interface import Array

_SIZE = 96  # the most pixels for sqrt(width * height) of the target
_MARGIN = 3.0  # sizes around the target, which a search region and the verifier's crop take in
_MAX_PATCH = 1024  # pixels along a side, that the kernels sample at once
_MAX_SHARE = 0.5  # of the image's sides, for a target whose size in the image is not known


def pixels_of(view: View, area: Pose, size: tuple[int, int]) -> Array:
    """Give an area of a view as an 8-bit BGR image of this width and height."""
    patch = np.empty((3, min(size[1], _MAX_PATCH), min(size[0], _MAX_PATCH)), np.float32)
    view.fill(patch, area)
    return cv2.resize(cv2.merge([cv2.convertScaleAbs(plane) for plane in patch]), size)


class Picture(NamedTuple):
    pixels: Array  # 8-bit BGR
    box: Box  # the target's, in those pixels
    place: Box | None = None  # the target's in the camera's image, in units of that image's height

    @classmethod
    def of_crop(cls, pixels: Array) -> Picture:
        """From an 8-bit BGR image that the target fills."""
        if getattr(pixels, "dtype", None) != np.uint8 or pixels.shape[2:] != (3,):
            raise ValueError("the picture is no 8-bit BGR array; expected one as cv2.imread gives")
        height, width = pixels.shape[:2]
        if min(height, width) < 8:
            raise ValueError(f"the picture is only {width}x{height}; expected sides of 8 or more")
        return cls(pixels, Box(0, 0, width, height))

    @classmethod
    def take(cls, view: View, box: Box) -> Picture:
        """Give the target in a view, with its surroundings."""
        pose = Pose.of(box)
        zoom = min(_SIZE / pose.size, 1.0)
        width = round(zoom * (box.width + _MARGIN * pose.size))
        height = round(zoom * (box.height + _MARGIN * pose.size))
        area = Pose(pose.x, pose.y, width / zoom, height / zoom)
        return cls(
            pixels=pixels_of(view, area, (width, height)),
            box=Box.around(width / 2, height / 2, box.width * zoom, box.height * zoom),
            place=box.scaled(1 / view.frame.height, 1 / view.frame.height),
        )

    def box_in(self, image_size: tuple[int, int]) -> Box:
        """Give where the target was in an image; if that is not known, its middle."""
        width, height = image_size
        if self.place and self.place.centre[0] * height < width:
            return self.place.scaled(height, height)
        box = self.box
        zoom = min(_MAX_SHARE * width / box.width, _MAX_SHARE * height / box.height, 1.0)
        return Box.around(width / 2, height / 2, box.width * zoom, box.height * zoom)

    def shown_in(self, view: View) -> View:
        """Give a copy of a view with the target at `box_in`, so that a tracker can learn it."""
        size = view.frame.width, view.frame.height
        image = pixels_of(view, Pose.of(Box(0, 0, *size)), size)
        box = self.box_in(size)
        zoom = box.width / self.box.width
        pixels = self.pixels
        if zoom < 0.5:
            pixels = cv2.GaussianBlur(pixels, (0, 0), 0.4 / zoom)
        left = box.x - zoom * self.box.x + (zoom - 1) / 2
        top = box.y - zoom * self.box.y + (zoom - 1) / 2
        matrix = np.array([[zoom, 0, left], [0, zoom, top]])
        cv2.warpAffine(pixels, matrix, size, image, borderMode=cv2.BORDER_TRANSPARENT)
        return View(Frame(image), view.kernels, 1.0, 0.0)
