"""Transforms and constrained filter learning. A spectrum holds interleaved complex numbers."""

from __future__ import annotations

import numpy as np
from scipy import fft

from csrdcf_ros.kernels.interface import CHANNELS, Array


def as_complex(spectrum: Array) -> Array:
    """A (grid, grid / 2 + 1, CHANNELS) view."""
    return spectrum.reshape(len(spectrum), -1, 2 * CHANNELS).view(np.complex64)


def transform(features: Array, out: Array) -> None:
    as_complex(out)[:] = fft.rfft2(features, axes=(0, 1))


def _shift_colours(colours: Array, x: float, y: float) -> None:
    """What wraps around from row to row is far from the box."""
    side = len(colours)
    right, down = np.floor(np.clip([x, y], 1 - side, side - 1) + 0.5).astype(int)
    flat = colours.reshape(-1)
    step = down * side + right
    if step > 0:
        flat[:-step] = flat[step:]
    elif step < 0:
        flat[-step:] = flat[:step]


def shift(spectrum: Array, colours: Array, x: float, y: float) -> None:
    _shift_colours(colours, 2 * x, 2 * y)
    grid = len(spectrum)
    turns = fft.fftfreq(grid)[:, None] * y + fft.rfftfreq(grid) * x
    as_complex(spectrum)[:] *= np.exp(2j * np.pi * turns).astype(np.complex64)[..., None]


def _project(spectrum: Array, mask: Array) -> Array:
    """Multiply by the mask in space. Rows that it leaves empty are never transformed."""
    rows = np.flatnonzero(mask.any(axis=1))
    kept = fft.irfft(fft.ifft(spectrum, axis=0)[rows], axis=1) * mask[rows, :, None]
    out = np.zeros_like(spectrum)
    out[rows] = fft.rfft(kept, axis=1)
    return fft.fft(out, axis=0, overwrite_x=True)


def learn_filter(
    spectrum: Array,
    label: Array,
    mask: Array,
    start: Array | None,
    settings: tuple[int, float, float, float, float],
    out: Array,
) -> None:
    iterations, regularisation, penalty, growth, limit = settings
    features = as_complex(spectrum)
    wanted = features * label[..., None]
    energy = features.real**2 + features.imag**2
    if start is None:
        masked = _project(wanted * (1 / (energy + regularisation)), mask)
    else:
        masked = as_complex(start)
    multiplier: Array = 0.0
    for _ in range(iterations):
        free = (wanted + penalty * masked - multiplier) * (1 / (energy + penalty))
        total = multiplier + penalty * free
        masked = _project(total, mask / (regularisation + penalty))
        multiplier = total - penalty * masked
        penalty = min(penalty * growth, limit)
    as_complex(out)[:] = masked


def blend(model: Array, sample: Array, rate: float) -> None:
    model += rate * (sample.reshape(model.shape) - model)
