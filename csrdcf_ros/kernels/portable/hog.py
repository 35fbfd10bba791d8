"""Histograms of oriented gradients, in Felzenszwalb's variant."""

from __future__ import annotations

import functools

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
    x, y = np.abs(dx[0]), np.abs(dy[0])
    bins = np.zeros(x.shape, np.int8)
    for border in np.tan(np.radians([10, 30, 50, 70])):
        bins += y > x * np.float32(border)
    bins += (dx[0] < 0) * (9 - 2 * bins)
    bins += ((dy[0] < 0) & (bins > 0)) * (18 - 2 * bins)
    return np.sqrt(energy[0]), bins


@functools.lru_cache(maxsize=16)
def _votes(count: int, height: int, width: int) -> list[tuple[Array, Array]]:
    """For each of the four cells around a pixel: where its histogram starts, and its share."""

    def along(pixels: int) -> list[tuple[Array, Array]]:
        shifted = np.arange(pixels) + CELL // 2
        cell, phase = shifted // CELL, shifted % CELL
        return [(cell, _TENT[phase + CELL]), (cell + 1, _TENT[phase])]

    rows, columns = height // CELL + 2, width // CELL + 2
    first = np.arange(count)[:, None, None] * rows
    return [
        (
            (((first + row[:, None]) * columns + column) * ORIENTATIONS).ravel(),
            np.tile(np.outer(down, right).ravel(), count).astype(np.float64),
        )
        for row, down in along(height)
        for column, right in along(width)
    ]


def hog(patches: Array, weights: Array) -> Array:
    """Describe (planes, n, height, width) patches by (n, rows, columns, ORIENTATIONS) values."""
    _, count, height, width = patches.shape
    magnitude, bins = _gradients(patches)
    strength, index = magnitude.ravel().astype(np.float64), bins.ravel().astype(np.intp)
    shape = (count, height // CELL + 2, width // CELL + 2, ORIENTATIONS)
    raw = np.zeros(np.prod(shape))
    for start, share in _votes(count, height, width):
        raw += np.bincount(start + index, share * strength, raw.size)
    cells = raw.reshape(shape)[:, 1:-1, 1:-1].astype(np.float32)

    unsigned = cells[..., :9] + cells[..., 9:]
    energy = np.einsum("nyxo,nyxo->nyx", unsigned, unsigned)
    energy = np.concatenate([energy[:, :1], energy, energy[:, -1:]], axis=1)
    energy = np.concatenate([energy[..., :1], energy, energy[..., -1:]], axis=2)
    pairs = energy[:, 1:] + energy[:, :-1]
    norms = (1 / np.sqrt(pairs[..., 1:] + pairs[..., :-1] + _ENERGY_FLOOR))[..., None]
    out = np.zeros_like(cells)
    for norm in (norms[:, 1:, 1:], norms[:, 1:, :-1], norms[:, :-1, 1:], norms[:, :-1, :-1]):
        out += np.minimum(cells * norm, 0.2)
    return out * (0.5 * weights[..., None])
