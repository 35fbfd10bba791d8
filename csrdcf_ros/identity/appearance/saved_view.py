"""The search region of an earlier frame, from which a model can be learnt again."""

from __future__ import annotations

from typing import NamedTuple

import cv2

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.ignore_mask import IgnoreMask
from csrdcf_ros.dcf.region import Region, Sample
from csrdcf_ros.kernels.interface import Array, Kernels
from csrdcf_ros.scene.analyser import SceneChange


class SavedView(NamedTuple):
    patch: Array
    pose: Pose  # the target's, in the patch

    @classmethod
    def of(cls, sample: Sample, region: Region) -> SavedView:
        side = sample.patch.shape[1]
        across, down = region.extent
        middle = Pose(side / 2, side / 2, side / across, side / down)
        return cls(sample.patch.copy(), region.displaced(middle, *sample.offset))

    def replay(self, kernels: Kernels) -> tuple[View, Pose]:
        """Give the patch as a frame of its own, and the target's pose in that."""
        return View(Frame(cv2.merge(list(self.patch))), kernels, 1.0, 0.0), self.pose

    def changed(self, scene: SceneChange) -> SavedView:
        """Give it as the camera would show it now: mirrored, turned, or in other colours."""
        patch, pose = self
        if scene.remap:
            size = patch.shape[2], patch.shape[1]
            turn = scene.remap.turn_only(size)
            patch = turn.turn(patch)
            pose = turn.apply(pose)
        if scene.colours:
            patch = scene.colours.apply(patch)
        return SavedView(patch, pose)

    def without(self, ignored: IgnoreMask, area: Pose, kernels: Kernels) -> SavedView:
        """Give it with those pixels erased. It was taken from that `area` of the image."""
        patch = self.patch.copy()
        ignored.erase(kernels, area.warp(patch.shape[2], patch.shape[1]), patch)
        return SavedView(patch, self.pose)
