"""One-dimensional correlation filters over resized samples of the target."""

from __future__ import annotations

import cv2
import numpy as np
from scipy import fft

from csrdcf_ros.kernels.interface import CELL, ORIENTATIONS, SHAPE_REGULARISATION, Array
from csrdcf_ros.kernels.portable.hog import hog


def shape_features(patch: Array, warps: Array, weights: Array, out: Array) -> None:
    count, rows, columns = weights.shape
    tiles = np.empty((1, count, rows * CELL, columns * CELL), np.float32)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    for (x, x_step, y, y_step, x_skew, y_skew), tile in zip(warps.tolist(), tiles[0], strict=True):
        matrix = np.array([[x_step, x_skew, x], [y_skew, y_step, y]])
        cv2.warpAffine(patch[0], matrix, tile.shape[::-1], tile, flags, cv2.BORDER_REPLICATE)
    out[..., :ORIENTATIONS] = hog(tiles, weights)
    out[..., ORIENTATIONS:] = 0


def shape_correlate(
    samples: Array, model: Array, spectrum: Array, cross: Array, energy: Array
) -> None:
    transformed = fft.rfft(samples, axis=1)
    spectrum[:, :, 0], spectrum[:, :, 1] = transformed.real, transformed.imag
    products = np.einsum("akpd,akqd->akpq", spectrum, model)
    cross[..., 0] = products[..., 0, 0] + products[..., 1, 1]
    cross[..., 1] = products[..., 1, 0] - products[..., 0, 1]
    np.einsum("akpd,akpd->ak", spectrum, spectrum, out=energy)


def shape_peaks(cross: Array, energy: Array, interpolator: Array, out: Array) -> None:
    whitened = cross / (energy[..., None] + SHAPE_REGULARISATION)
    responses = whitened.reshape(len(whitened), -1).dot(interpolator)
    out[:] = (responses.argmax(axis=1) - responses.shape[1] // 2) * (responses.max(axis=1) > 1e-6)


def shape_learn(spectrum: Array, count: int, offsets: Array, rate: float, model: Array) -> None:
    angle = (2 * np.pi * np.outer(offsets, fft.rfftfreq(count))).astype(np.float32)[..., None]
    cos, sin = rate * np.cos(angle), rate * np.sin(angle)
    model *= 1 - rate
    model[:, :, 0] += spectrum[:, :, 0] * cos - spectrum[:, :, 1] * sin
    model[:, :, 1] += spectrum[:, :, 0] * sin + spectrum[:, :, 1] * cos
