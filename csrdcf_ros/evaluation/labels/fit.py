"""Checks that the truth fits the frames, and scales it where the cause is plain."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.evaluation.labels.annotations import Labels
from csrdcf_ros.evaluation.overlap import upright
from csrdcf_ros.kernels.interface import Array

_PARTS = 1.5  # no box of pixels stays below this
_PAST = 0.25  # of a box's side; careful labels go less far past the image's edge
_MOST = 0.5  # of the boxes
_MANY = 0.25


def _scale(regions: Array, labels: Labels, size: tuple[int, int]) -> Array:
    if np.nanmax(abs(regions)) <= _PARTS:
        if labels.is_bare:
            raise ValueError(
                "its numbers are parts of the image's size, not pixels; add a header that says "
                "which they are, such as x,y,w,h or cx,cy,w,h"
            )
        labels.notes.append("its numbers are taken as parts of the image's size, not as pixels")
        return np.array(size)
    if labels.size is None or labels.size == size:
        return np.ones(2)
    problem = "it is for {:g}x{:g} images, and the frames are {}x{}".format(*labels.size, *size)
    scale = np.divide(size, np.maximum(labels.size, 1))
    if abs(scale[0] / scale[1] - 1) > 0.02:
        raise ValueError(f"{problem}; is the video cropped or turned?")
    labels.notes.append(f"{problem}, so it is scaled")
    return scale


def fitted(regions: Array, labels: Labels, size: tuple[int, int]) -> Array:
    regions = regions * np.tile(_scale(regions, labels, size), regions.shape[1] // 2)
    boxes = upright(regions[np.isfinite(regions[:, 0])])
    corner = boxes[:, :2]
    sides = boxes[:, 2:]
    past = np.maximum(-corner, corner + sides - size) / np.maximum(sides, 1e-9)
    sticks_out, is_outside = ((past > part).any(axis=1).mean() for part in (_PAST, 0.5))
    as_corners = regions.shape[1] == 4 and ((corner < sides) & (sides <= size)).all()
    cure = (
        "name its columns x1,y1,x2,y2 if they are two corners"
        if as_corners
        else "is it this video's?"
    )
    if is_outside > _MOST:
        raise ValueError(f"most of its boxes lie outside the {size[0]}x{size[1]} image; {cure}")
    if sticks_out > (0 if as_corners else _MANY):
        labels.notes.append(
            f"{sticks_out:.0%} of its boxes reach far past the {size[0]}x{size[1]} image; {cure}"
        )
    return regions
