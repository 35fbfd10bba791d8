"""How the picture maps onto itself when the camera changes its resolution.

A camera's modes are cut from the middle of its sensor and scaled, or else stretched. Which of
these it did shows only in the pictures.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.scene.parameters import SCENE
from csrdcf_ros.scene.thumbnail import COLUMNS, ROWS, Thumbnail

Size = tuple[int, int]
_CROPS = np.geomspace(1 / 3, 3, 111)  # changes of the field of view, in steps of 2%


class Resize(NamedTuple):
    """Zooms about the middle of the image."""

    old: Size
    new: Size
    x_zoom: float
    y_zoom: float

    @classmethod
    def usual(cls, old: Size, new: Size) -> list[Resize]:
        """The same height of view, the same width, a stretch, and a crop at the same scale."""
        wider = new[0] / old[0]
        taller = new[1] / old[1]
        zooms = (taller, taller), (wider, wider), (wider, taller), (1.0, 1.0)
        return [cls(old, new, *each) for each in zooms]

    def apply(self, pose: Pose) -> Pose:
        x = (pose.x - self.old[0] / 2) * self.x_zoom + self.new[0] / 2
        y = (pose.y - self.old[1] / 2) * self.y_zoom + self.new[1] / 2
        return pose.at(x, y).scaled(self.x_zoom, self.y_zoom)


def _correlation(old: Thumbnail, new: Thumbnail, resize: Resize) -> float:
    """Of the part that both pictures show."""
    origin = resize.apply(Pose(old.origin.real, old.origin.imag, *old.step))
    across, down = new.step
    matrix = [
        [origin.width / across, 0, (origin.x - new.origin.real) / across],
        [0, origin.height / down, (origin.y - new.origin.imag) / down],
    ]
    warped = cv2.warpAffine(old.fine[0], np.array(matrix), (COLUMNS, ROWS), borderValue=math.nan)
    shared = np.isfinite(warped)
    if shared.mean() < SCENE.min_shared:
        return 0.0
    one, other = (each[shared] - each[shared].mean() for each in (warped, new.fine[0]))
    return float(one.dot(other) / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-9))


def find_resize(old: Thumbnail, new: Thumbnail) -> Resize:
    """Without enough texture to tell, the view is taken to keep its height."""
    usual = Resize.usual(old.size, new.size)
    crops = [Resize(old.size, new.size, zoom, zoom) for zoom in (usual[0].y_zoom * _CROPS).tolist()]
    scores = {each: _correlation(old, new, each) - SCENE.crop_margin for each in crops}
    scores |= {each: _correlation(old, new, each) for each in usual}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > SCENE.min_resize_correlation else usual[0]
