"""Descriptions of a box as unit vectors, by its features or its colours, and their products."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.kernels.interface import HUES, LEVELS, MIN_SHARE, STRIPES, Array


def best_product(vectors: Array, count: int, vector: Array) -> float:
    return float(vectors[:count].dot(vector.ravel()).max())


def _cut(cells: Array, count: int, offset: float) -> Array:
    """Along the first axis, so far off the middle."""
    spare = len(cells) - count
    whole, share = divmod(min(max(spare // 2 + offset, 0), spare), 1)
    cut = cells[int(whole) :][: count + 1]
    return cut[:-1] + share * (cut[1:] - cut[:-1]) if share else cut[:count]


def match(features: Array, x: float, y: float, template: Array, descriptor: Array) -> float:
    rows, columns, _ = descriptor.shape
    descriptor[:] = _cut(_cut(features, rows, y).swapaxes(0, 1), columns, x).swapaxes(0, 1)
    descriptor -= descriptor.mean(axis=(0, 1))
    descriptor /= np.sqrt(np.square(descriptor).sum() + 1e-6)
    return float(np.vdot(template, descriptor))


def stripes(
    colours: Array,
    left: int,
    top: int,
    rows: int,
    bins: Array,
    across: Array,
    level_blur: Array,
    hue_blur: Array,
    out: Array,
) -> None:
    stripe = np.arange(rows)[:, None] * STRIPES // rows
    found = bins.take(colours[top : top + rows, left : left + len(across)]) + stripe * LEVELS * HUES
    weights = across / (STRIPES * np.bincount(stripe[:, 0])[stripe])
    counts = np.bincount(found.ravel(), weights.ravel(), len(out)).astype(np.float32)
    shares = level_blur @ counts.reshape(STRIPES, LEVELS, HUES) @ hue_blur
    np.sqrt(np.maximum(shares.ravel() - MIN_SHARE, 0), out=out)
