"""Tables from a 15-bit colour to its colour-name features and to its histogram bin."""

from __future__ import annotations

import functools
from pathlib import Path

import cv2
import numpy as np

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.kernels.interface import COLOURS, NAME_STRIDE, Array, buffer

NAMES = 10
MAX_TABLE_BYTES = 16 << 20

# A typical red, green and blue for each of the eleven basic colour terms of English.
_TERMS = {
    "black": (20, 20, 20),
    "blue": (45, 85, 190),
    "brown": (120, 78, 42),
    "grey": (128, 128, 128),
    "green": (65, 150, 60),
    "orange": (238, 135, 35),
    "pink": (238, 150, 180),
    "purple": (125, 55, 150),
    "red": (195, 35, 35),
    "white": (238, 238, 238),
    "yellow": (235, 220, 55),
}
_TERM_WIDTH = 22.0  # standard deviation in Lab units


def colour_cube() -> Array:
    """(1, COLOURS, 3) blue, green and red from 0 to 1, at the centre of each 15-bit colour."""
    levels = np.stack(np.unravel_index(np.arange(COLOURS), (32, 32, 32)), axis=-1)
    return ((levels[None] + 0.5) / 32).astype(np.float32)


def _memberships(points: Array, centres: Array, width: float) -> Array:
    distances = np.stack([((points - centre) ** 2).sum(axis=1) for centre in centres], axis=1)
    shares = np.exp((distances.min(axis=1, keepdims=True) - distances) / (2 * width**2))
    return shares / shares.sum(axis=1, keepdims=True)


def _table(values: Array) -> Array:
    """Pad the rows. Eleven probabilities sum to one, so they lose nothing in ten dimensions."""
    if values.shape[1] == NAMES + 1:
        basis = np.cos(np.pi * np.outer(np.arange(11) + 0.5, np.arange(1, 11)) / 11)
        values = np.einsum("ct,tn->cn", values, basis * np.sqrt(2 / 11))
    table = buffer(COLOURS, NAME_STRIDE)
    table[:, :NAMES] = values
    return table


@functools.cache
def computed_names() -> Array:
    """Our own table: one Gaussian in Lab for each colour term."""
    terms = np.array([list(_TERMS.values())], np.float32) / 255
    centres = cv2.cvtColor(terms, cv2.COLOR_RGB2Lab)[0]
    lab = cv2.cvtColor(colour_cube(), cv2.COLOR_BGR2Lab)[0]
    return _table(_memberships(lab, centres, _TERM_WIDTH))


@functools.cache
def grey_bands() -> Array:
    """Eleven soft bands of brightness. Like colours, they outlast a turn that changes all edges."""
    return _table(_memberships(colour_cube()[0, :, 1:2], (np.arange(11) + 0.5) / 11, 0.07))


@functools.cache
def no_names() -> Array:
    return buffer(COLOURS, NAME_STRIDE)


@functools.lru_cache(maxsize=4)
def loaded_names(path: str) -> Array:
    """Read the table of van de Weijer et al. from `.npy` or `.mat`; red changes fastest in it."""
    file = Path(path).expanduser()
    try:
        if file.stat().st_size > MAX_TABLE_BYTES:
            raise ValueError(f"it is larger than {MAX_TABLE_BYTES >> 20} MB")
        if file.suffix.lower() == ".mat":
            from scipy.io import loadmat

            arrays = [value for name, value in loadmat(file).items() if not name.startswith("__")]
        else:
            arrays = [np.load(file, mmap_mode="r")]
        for array in arrays:
            values = np.array(array if len(array) == COLOURS else array.T, np.float32)
            if values.shape in ((COLOURS, 10), (COLOURS, 11)) and np.isfinite(values).all():
                return _table(values)
        raise ValueError(f"it holds no finite array of {COLOURS} rows and 10 or 11 columns")
    except Exception as error:  # the two readers raise many kinds on a damaged file
        raise ValueError(f"colour_names_file {path!r} is unusable: {error}") from error


def table_for(config: TrackerConfig, is_grey: bool) -> Array:
    if is_grey:
        return grey_bands() if config.use_grey_bands else no_names()
    if not config.use_colour_names:
        return no_names()
    return loaded_names(config.colour_names_file) if config.colour_names_file else computed_names()


@functools.cache
def hsv_bins() -> Array:
    """Each colour's bin among 16 of hue, 16 of saturation and 16 of value."""
    hsv = cv2.cvtColor(colour_cube(), cv2.COLOR_BGR2HSV)[0] / (360, 1, 1)
    return (np.minimum(hsv * 16, 15).astype(int) @ (256, 16, 1)).astype(np.uint16)
