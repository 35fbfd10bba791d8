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
        (right, bottom), (x, y, width, height, _) = image_size, area
        width, height = min(width, right), min(height, bottom)
        x, y = (
            min(max(x, width / 2), right - width / 2),
            min(max(y, height / 2), bottom - height / 2),
        )
        return cls(Pose(x, y, width, height))

    def planes(self, view: View) -> Array:
        patch = buffer(3, CROP_SIDE, CROP_SIDE)
        view.fill(patch, self.area)
        patch += 0.5
        return patch[::-1].clip(0, 255).astype(np.uint8)

    def box_of(self, pose: Pose) -> Box:
        """In the crop's pixels."""
        (x, y), width, height = self.area.offset_of(pose), self.area.width, self.area.height
        box = Box.around(x + width / 2, y + height / 2, pose.width, pose.height)
        return box.scaled(CROP_SIDE / width, CROP_SIDE / height)

    def pose_of(self, box: Box) -> Pose:
        """The reverse of `box_of`."""
        area, part = self.area, Pose.of(box.scaled(1 / CROP_SIDE, 1 / CROP_SIDE))
        moved = area.moved((part.x - 0.5) * area.width, (part.y - 0.5) * area.height)
        return moved.scaled(part.width, part.height)
