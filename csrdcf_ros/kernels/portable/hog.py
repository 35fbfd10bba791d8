"""Histograms of oriented gradients, in Felzenszwalb's variant."""

from __future__ import annotations

import functools
import math

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import CELL, ORIENTATIONS, Array

_ENERGY_FLOOR = 1000.0  # a block's energy under gradients of about one grey level
_TENT = np.array([1, 3, 5, 7, 7, 5, 3, 1], np.float32) / 8


def _gradients(patches: Array) -> tuple[Array, Array]:
    """Magnitude and orientation bin, from the steepest plane of (planes, n, height, width)."""
    width = patches.shape[-1]
    padded = np.concatenate([patches[:, :, :1], patches, patches[:, :, -1:]], axis=2)
    dy = (padded[:, :, 2:] - padded[:, :, :-2]).reshape(len(patches), -1, width)
    dx = cv2.Sobel(patches.reshape(-1, width), -1, 1, 0, ksize=1, borderType=cv2.BORDER_REPLICATE)
    dx = dx.reshape(dy.shape)
    energy = dx * dx + dy * dy
    for plane in range(1, len(patches)):
        steeper = (energy[plane] > energy[0]).view(np.uint8)
        for values in (dx, dy, energy):
            cv2.copyTo(values[plane], steeper, values[0])
    x = np.abs(dx[0])
    y = np.abs(dy[0])
    bins = np.zeros(x.shape, np.int8)
    for border in np.tan(np.radians([10, 30, 50, 70])):
        bins += y > x * np.float32(border)
    bins += (dx[0] < 0) * (9 - 2 * bins)
    bins += ((dy[0] < 0) & (bins > 0)) * (18 - 2 * bins)
    return np.sqrt(energy[0]), bins


@functools.lru_cache(maxsize=8)
def _votes(count: int, height: int, width: int) -> tuple[Array, Array]:
    """For each pixel, the cell up and left of it, and its shares of that and the next three."""
    row, column = (np.arange(side) + CELL // 2 for side in (height, width))
    rows = height // CELL + 2
    columns = width // CELL + 2
    cell = (
        np.arange(count)[:, None, None] * rows + row[:, None] // CELL
    ) * columns + column // CELL
    shares = [
        np.tile(np.outer(_TENT[row % CELL + down], _TENT[column % CELL + right]).ravel(), count)
        for down in (CELL, 0)
        for right in (CELL, 0)
    ]
    return cell.ravel(), np.array(shares, np.float64)


def hog(patches: Array, weights: Array) -> Array:
    """Describe (planes, n, height, width) patches by (n, rows, columns, ORIENTATIONS) values."""
    _, count, height, width = patches.shape
    magnitude, bins = _gradients(patches)
    cell, shares = _votes(count, height, width)
    # Orientations come first until the end, which keeps NumPy's inner loops long.
    shape = (ORIENTATIONS, count, height // CELL + 2, width // CELL + 2)
    size = math.prod(shape)
    strength = magnitude.ravel().astype(np.float64)
    index = bins.ravel().astype(np.intp) * (size // ORIENTATIONS) + cell
    raw = np.bincount(index, shares[0] * strength, size)
    for share, offset in zip(shares[1:], (1, shape[3], shape[3] + 1), strict=True):
        raw[offset:] += np.bincount(index, share * strength, size)[:-offset]
    cells = raw.reshape(shape)[..., 1:-1, 1:-1].astype(np.float32)

    energy = np.square(cells[:9] + cells[9:]).sum(axis=0)
    energy = np.concatenate([energy[:, :1], energy, energy[:, -1:]], axis=1)
    energy = np.concatenate([energy[..., :1], energy, energy[..., -1:]], axis=2)
    pairs = energy[:, 1:] + energy[:, :-1]
    norms = 1 / np.sqrt(pairs[..., 1:] + pairs[..., :-1] + _ENERGY_FLOOR)
    cells = cells.reshape(ORIENTATIONS, -1)
    out = np.zeros_like(cells)
    for norm in (norms[:, 1:, 1:], norms[:, 1:, :-1], norms[:, :-1, 1:], norms[:, :-1, :-1]):
        out += cv2.threshold(cells * norm.ravel(), 0.2, 0, cv2.THRESH_TRUNC)[1]
    out *= 0.5 * weights.ravel()
    return cv2.transpose(out).reshape(count, height // CELL, width // CELL, ORIENTATIONS)
