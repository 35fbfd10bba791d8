"""Colour histograms and the Markov random field behind the spatial reliability map."""

from __future__ import annotations

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import BINS, COLOUR_FLOOR, Array

_NEIGHBOURS = np.array([[1, 2, 1], [2, 0, 2], [1, 2, 1]], np.float32) / 12
_ONE_CELL = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))


def histograms(colours: Array, bins: Array, weights: Array, rate: float, model: Array) -> None:
    index = bins.take(colours).ravel()
    for histogram, weight in zip(model, weights, strict=True):
        histogram += rate * (np.bincount(index, weight.ravel(), BINS) - histogram)


def likelihood(colours: Array, bins: Array, model: Array, odds: float, out: Array) -> None:
    target = odds * (model[0] + 1e-6)
    blocks = (target / (target + model[1] + 1e-6)).take(bins.take(colours))
    out[:] = cv2.resize(blocks, out.shape[::-1], interpolation=cv2.INTER_AREA)


def contrast(colours: Array, bins: Array, model: Array, weights: Array) -> float:
    cells = np.empty_like(weights)
    likelihood(colours, bins, model, 1.0, cells)
    return float(np.vdot(cells, weights))


def weigh(
    response: Array, likelihood: Array, columns: int, rows: int, power: float, out: Array
) -> None:
    np.multiply(response, (cv2.blur(likelihood, (columns, rows)) + COLOUR_FLOOR) ** power, out=out)


def _fuse(a: Array, b: Array) -> Array:
    """The probability of the target given two independent opinions."""
    both = a * b
    return (both + 1e-9) / (both + (1 - a) * (1 - b) + 2e-9)


def _around(field: Array) -> Array:
    return cv2.filter2D(field, -1, _NEIGHBOURS, borderType=cv2.BORDER_REPLICATE)


def infer(likelihood: Array, prior: Array, iterations: int, out: Array) -> None:
    for _ in range(iterations):
        posterior = _fuse(likelihood, prior)
        agreed = _fuse(prior, _around(prior)) + _fuse(posterior, _around(posterior))
        prior = (agreed + _around(agreed)) / 4
    out[:] = _fuse(likelihood, prior)


def segment(posterior: Array, allowed: Array, clip: bool, foreground: Array, mask: Array) -> float:
    found = cv2.threshold(posterior, 0.5, 1, cv2.THRESH_BINARY)[1]
    np.multiply(found, allowed, out=foreground)
    cv2.dilate(foreground if clip else found, _ONE_CELL, mask)
    return float(foreground.sum())


def narrow(possible: Array, least: float, foreground: Array, mask: Array) -> bool:
    if np.count_nonzero(foreground * possible) <= least:
        return False
    foreground *= possible
    mask *= cv2.dilate(possible, _ONE_CELL)
    return True
