"""The part of a frame that the verifier sees, and the way back from its pixels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.core.verification import CROP_SIDE
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.kernels.interface import Array, buffer


class Crop(NamedTuple):
    area: Pose

    @classmethod
    def around(cls, pose: Pose, sizes: float, image_size: tuple[int, int]) -> Crop:
        """Partly of the pose's shape. An upright one is kept inside the image."""
        side = max(sizes * pose.size, FUSION.min_crop)
        stretch = (pose.width / pose.height) ** (FUSION.crop_stretch / 2)
        area = Pose(pose.x, pose.y, side * stretch, side / stretch, pose.angle)
        return cls(area) if pose.angle else cls.within(area, image_size)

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
        """Give (3, CROP_SIDE, CROP_SIDE) bytes of red, green and blue."""
        patch = buffer(3, CROP_SIDE, CROP_SIDE)
        view.fill(patch, self.area)
        patch += 0.5
        return patch[::-1].clip(0, 255).astype(np.uint8)

    def box_of(self, pose: Pose) -> Box:
        """Give a pose of the image in the crop's pixels."""
        area = self.area
        right, down = area.offset_of(pose)
        box = Box.around(right + area.width / 2, down + area.height / 2, pose.width, pose.height)
        return box.scaled(CROP_SIDE / area.width, CROP_SIDE / area.height)

    def pose_of(self, box: Box) -> Pose:
        """The reverse of `box_of`."""
        area = self.area
        part = Pose.of(box.scaled(1 / CROP_SIDE, 1 / CROP_SIDE))
        moved = area.moved((part.x - 0.5) * area.width, (part.y - 0.5) * area.height)
        return moved.scaled(part.width, part.height)
