"""The part of a frame that the verifier sees, and the way back from its pixels."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.verification import FULL_SIDE, SMALL_SIDE, SMALL_SPAN
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.kernels.interface import Array


class Crop(NamedTuple):
    area: Pose
    side: int = FULL_SIDE  # pixels to which it is resampled

    @classmethod
    def around(cls, pose: Pose, image_size: tuple[int, int], side: int = FULL_SIDE) -> Crop:
        """Partly of the pose's shape. An upright one is kept inside the image."""
        span = max(FUSION.crop_sizes * pose.size, FUSION.min_crop)
        if side == SMALL_SIDE:
            span *= SMALL_SPAN
        stretch = (pose.width / pose.height) ** (FUSION.crop_stretch / 2)
        area = Pose(pose.x, pose.y, span * stretch, span / stretch, pose.angle)
        if not pose.angle:
            area = cls.within(area, image_size).area
        return cls(area, side)

    @classmethod
    def within(cls, area: Pose, image_size: tuple[int, int]) -> Crop:
        """Upright, and moved or shrunk until it lies in the image."""
        right, bottom = image_size
        width = min(area.width, right)
        height = min(area.height, bottom)
        x = min(max(area.x, width / 2), right - width / 2)
        y = min(max(area.y, height / 2), bottom - height / 2)
        return cls(Pose(x, y, width, height))

    def planes(self, view: View) -> Array:
        """Give (3, side, side) bytes of red, green and blue."""
        patch = np.empty((3, self.side, self.side), np.float32)
        view.fill(patch, self.area)
        return np.array([cv2.convertScaleAbs(plane) for plane in patch[::-1]])

    def box_of(self, pose: Pose) -> Box:
        """Give a pose of the image in the crop's pixels."""
        area = self.area
        right, down = area.offset_of(pose)
        box = Box.around(right + area.width / 2, down + area.height / 2, pose.width, pose.height)
        return box.scaled(self.side / area.width, self.side / area.height)

    def pose_of(self, box: Box) -> Pose:
        """Give the pose in the image of a box that is in parts of the crop's sides."""
        area = self.area
        part = Pose.of(box)
        moved = area.moved((part.x - 0.5) * area.width, (part.y - 0.5) * area.height)
        return moved.scaled(part.width, part.height)
