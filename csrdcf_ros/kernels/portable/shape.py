"""One-dimensional correlation filters over resized samples of the target."""

from __future__ import annotations

import cv2
import numpy as np
from scipy import fft

from csrdcf_ros.kernels.interface import CELL, HOG_STRIDE, ORIENTATIONS, SHAPE_REGULARISATION, Array
from csrdcf_ros.kernels.portable.hog import hog


def _describe(patch: Array, warps: Array, weights: Array) -> Array:
    """Give (n, length) weighted HOG of (n, 6) warps."""
    count, rows, columns = weights.shape
    tiles = np.empty((1, count, rows * CELL, columns * CELL), np.float32)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    for (x, x_step, y, y_step, x_skew, y_skew), tile in zip(warps.tolist(), tiles[0], strict=True):
        matrix = np.array([[x_step, x_skew, x], [y_skew, y_step, y]])
        cv2.warpAffine(patch[0], matrix, tile.shape[::-1], tile, flags, cv2.BORDER_REPLICATE)
    features = np.zeros((count, rows, columns, HOG_STRIDE), np.float32)
    features[..., :ORIENTATIONS] = hog(tiles, weights)
    return features.reshape(count, -1)


def shape_fit(
    patch: Array,
    warps: Array,
    axes: int,
    weights: Array,
    model: Array,
    mean_energy: Array,
    interpolator: Array,
    spectrum: Array,
    energy: Array,
) -> tuple[int, ...]:
    places = []
    for axis in range(axes):
        waves = fft.rfft(_describe(patch, warps[axis], weights), axis=0)
        spectrum[axis, :, 0] = waves.real
        spectrum[axis, :, 1] = waves.imag
        energy[axis] = np.square(spectrum[axis]).sum(axis=(1, 2))
        cross = (waves * (model[axis, :, 0] - 1j * model[axis, :, 1])).sum(axis=1)
        whitened = cross / (mean_energy[axis] + SHAPE_REGULARISATION)
        response = np.column_stack([whitened.real, whitened.imag]).ravel().dot(interpolator)
        is_flat = response.max() <= 1e-6
        places.append(0 if is_flat else int(response.argmax()) - len(response) // 2)
    return tuple(places)


def shape_learn(
    spectrum: Array,
    energy: Array,
    count: int,
    offsets: tuple[float, ...],
    rate: float,
    model: Array,
    mean_energy: Array,
) -> None:
    for axis, offset in enumerate(offsets):
        turn = np.exp(2j * np.pi * offset * fft.rfftfreq(count)).astype(np.complex64)
        waves = (spectrum[axis, :, 0] + 1j * spectrum[axis, :, 1]) * turn[:, None]
        model[axis, :, 0] += rate * (waves.real - model[axis, :, 0])
        model[axis, :, 1] += rate * (waves.imag - model[axis, :, 1])
        mean_energy[axis] += rate * (energy[axis] - mean_energy[axis])
