"""What a camera's new polarity, palette or tone curve has made of each colour."""

from __future__ import annotations

import cv2
import numpy as np

from csrdcf_ros.core.frame import LUMA
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.parameters import SCENE
from csrdcf_ros.scene.registration import resample
from csrdcf_ros.scene.remap import Remap
from csrdcf_ros.scene.thumbnail import COLUMNS, ROWS, Thumbnail

_NEIGHBOURS = 12
_KD_TREE = {"algorithm": 4}  # FLANN's exact one; to import SciPy's would slow each start by 0.3 s
_RIDGE = 1.0  # squared levels; the three channels of a grey picture are one
_FLAT_SHARE = 0.7  # of the pixels; on the others a small error of position mixes two colours


class ColourMap:
    """An affine map, which also holds for colours that were not seen, and its local errors.

    Args:
        before: (n, 3) colours.
        after: what became of each.
    """

    def __init__(self, before: Array, after: Array) -> None:
        self._means = before.mean(axis=0), after.mean(axis=0)
        centred = before - self._means[0]
        spread = centred.T @ centred + _RIDGE * len(before) * np.eye(3)
        self._matrix = np.linalg.solve(spread, centred.T @ (after - self._means[1]))
        self._errors = after - self._affine(before)
        self._before = before.astype(np.float32)

    def of(self, colours: Array) -> Array:
        """Give what becomes of (n, 3) colours."""
        distinct, places = np.unique(np.rint(colours / 2) * 2, axis=0, return_inverse=True)
        tree = cv2.flann_Index(self._before, _KD_TREE)
        nearest = tree.knnSearch(distinct.astype(np.float32), _NEIGHBOURS, params={})[0]
        errors = np.median(self._errors[nearest], axis=1)
        return (self._affine(colours) + errors[places.ravel()]).clip(0, 255)

    def apply(self, patch: Array) -> Array:
        """Give a grey or colour patch as (3, height, width) in the new colours."""
        shape = 3, *patch.shape[1:]
        colours = np.broadcast_to(patch, shape).reshape(3, -1).T
        return self.of(colours).T.reshape(shape).astype(np.float32)

    def _affine(self, colours: Array) -> Array:
        return (colours - self._means[0]) @ self._matrix + self._means[1]


def _pairs(old: Thumbnail, new: Thumbnail, remap: Remap) -> tuple[Array, Array]:
    """Give the (n, 3) colours of the flat places that both pictures show, before and after."""
    matrix = np.linalg.inv(new.matrix()) @ remap.matrix() @ old.matrix()
    before = resample(old.pixels(), matrix, (COLUMNS, ROWS))
    after = new.pixels()
    rim = np.pad(np.ones((ROWS - 2, COLUMNS - 2), np.float32), 1)
    is_shared = resample(rim, matrix, (COLUMNS, ROWS)) > 0.99
    slopes = np.zeros((ROWS, COLUMNS))
    for pixels in (before, after):
        ranges = cv2.morphologyEx(pixels, cv2.MORPH_GRADIENT, np.ones((3, 3))).sum(axis=2)
        slopes += ranges / (ranges.mean() + 1e-3)
    if is_shared.any():
        is_shared &= slopes <= np.quantile(slopes[is_shared], _FLAT_SHARE)
    return before[is_shared], after[is_shared]


def _error(expected: Array, seen: Array) -> float:
    return float(abs(expected - seen).mean())


def find_colour_map(
    old: Thumbnail, new: Thumbnail, remap: Remap, tint: Array | None, light: Array | None
) -> ColourMap | None:
    """Give None if the colours are as before, or if no map explains the whole picture.

    Args:
        tint: the gains that brought the old picture to the light that the model knows.
        light: the change that a new tint would undo; see `light_change`.
    """
    before, after = _pairs(old, new, remap)
    if len(before) < SCENE.min_colour_pairs:
        return None
    expected = before if light is None else before * np.exp(light)
    if old.is_grey == new.is_grey:
        error = _error(expected, after)
    else:  # the appearance model has a mode for that, so only the brightness counts
        error = _error(expected @ LUMA.T, after @ LUMA.T)
    spread = _error(after.mean(axis=0), after)
    if error < SCENE.min_recolouring * spread:
        return None
    if tint is not None:
        before = np.minimum(before * tint.ravel(), 255)
    colours = ColourMap(before, after)
    left = _error(colours.of(before[::4]), after[::4])
    return colours if left < SCENE.max_colour_error * min(error, spread) else None
