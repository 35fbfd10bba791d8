"""Overlap of upright boxes with upright or rotated truth."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.evaluation.labels.annotations import corners
from csrdcf_ros.kernels.interface import Array

Points = list[tuple[float, float]]


def upright(regions: Array) -> Array:
    """For rotated regions, the boxes with the same centre and area and the shape of the bounds."""
    if regions.shape[1] == 4:
        return regions
    xs = regions[:, 0::2]
    ys = regions[:, 1::2]
    area = np.abs((xs * np.roll(ys, 1, axis=1) - ys * np.roll(xs, 1, axis=1)).sum(axis=1)) / 2
    sizes = np.c_[np.ptp(xs, axis=1), np.ptp(ys, axis=1)]
    sizes *= np.sqrt(area / np.maximum(sizes.prod(axis=1), 1e-12))[:, None]
    return np.c_[np.c_[xs.mean(axis=1), ys.mean(axis=1)] - sizes / 2, sizes]


def box_overlaps(boxes: Array, truth: Array) -> Array:
    """Intersection over union, row by row; 0 where the target is absent."""
    return np.array(
        [Box(*a).overlap(Box(*b)) for a, b in zip(boxes, np.nan_to_num(truth), strict=True)]
    )


def centre_errors(boxes: Array, truth: Array) -> Array:
    return np.hypot(*(boxes[:, :2] + boxes[:, 2:] / 2 - truth[:, :2] - truth[:, 2:] / 2).T)


def _area(points: Points) -> float:
    edges = zip(points, points[1:] + points[:1], strict=True)
    return abs(sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in edges)) / 2


def _clipped(points: Points, box: Box) -> Points:
    """The part of a polygon inside a box (Sutherland and Hodgman)."""
    sides = (0, box.x, 1), (1, box.y, 1), (0, box.x + box.width, -1), (1, box.y + box.height, -1)
    for axis, limit, inward in sides:
        kept = []
        for a, b in zip(points, points[1:] + points[:1], strict=True):
            depth_a = (a[axis] - limit) * inward
            depth_b = (b[axis] - limit) * inward
            if depth_a >= 0:
                kept.append(a)
            if depth_a * depth_b < 0:
                part = depth_a / (depth_a - depth_b)
                kept.append((a[0] + part * (b[0] - a[0]), a[1] + part * (b[1] - a[1])))
        points = kept
    return points


def region_overlap(box: Box, region: Array, image: Box) -> float:
    """Exact polygon overlap within the image, as VOT counts it; 0 where the target is absent."""
    if np.isnan(region).any():
        return 0.0
    numbers = (corners(region) if len(region) == 4 else region).tolist()
    truth = _clipped(list(zip(numbers[0::2], numbers[1::2], strict=True)), image)
    seen = box.intersection(image)
    shared = _area(_clipped(truth, seen)) if seen.area > 0 else 0.0
    return shared / (seen.area + _area(truth) - shared) if shared > 0 else 0.0
