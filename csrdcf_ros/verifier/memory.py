"""What the verifier remembers of one target."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.verification import FULL_SIDE, SMALL_SIDE, SMALL_SPAN
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.verifier.sam.layout import Layout

RECENT_VIEWS = 3  # beside the first frame's
_ANCHORS = 2  # views of the target beside a distractor, which outlast the recent ones
_POINTERS = 15  # beside the first frame's
_NEAR = np.ones((3, 3), np.uint8)
_FULL = Layout(FULL_SIDE)
_SMALL = Layout(SMALL_SIDE)


def _small_cells() -> Array:
    """Give each token of a full crop its cell in a small one, or -1 if that does not reach it."""
    from_middle = ((np.array(_FULL.token_cells()) + 0.5) / _FULL.grid - 0.5) / SMALL_SPAN
    grid = _SMALL.grid
    rows, columns = ((from_middle + 0.5) * grid).astype(int).clip(0, grid - 1)
    cells = np.argsort(_SMALL.token_order(grid))[rows * grid + columns]
    return np.where((abs(from_middle) < 0.5).all(axis=0), cells, -1)


_SMALL_CELLS = _small_cells()


class View(NamedTuple):
    """The tokens of one crop; see `memory_attention`.

    Only full crops are remembered. A small one's mask misses thin parts, and that error would grow.
    """

    tokens: Array
    cells: Array
    log_counts: Array

    @classmethod
    def whole(cls, tokens: Array) -> View:
        return cls(tokens, np.arange(len(tokens)), np.zeros(len(tokens), np.float32))

    @classmethod
    def thinned(cls, tokens: Array, logits: Array) -> View:
        """Away from the target, each four tokens become their mean. Attention then costs less."""
        grid = _FULL.grid
        on_target = (logits > 0).reshape(grid, -1, grid, len(logits) // grid).any(axis=(1, 3))
        near = cv2.dilate(on_target.view(np.uint8), _NEAR).ravel()[_FULL.token_order(grid)]
        is_kept = near.reshape(-1, 4).any(axis=1)
        kept = np.flatnonzero(is_kept.repeat(4))
        pooled = np.flatnonzero(~is_kept)
        means = tokens.reshape(len(is_kept), 4, -1)[pooled].mean(axis=1)
        counts = np.repeat(np.array([1, 4], np.float32), [len(kept), len(pooled)])
        return cls(np.vstack([tokens[kept], means]), np.r_[kept, 4 * pooled], np.log(counts))

    def for_small_crop(self) -> View:
        """Give its middle, in the cells of a small crop."""
        cells = _SMALL_CELLS[self.cells]
        is_inside = cells >= 0
        return View(self.tokens[is_inside], cells[is_inside], self.log_counts[is_inside])


class Memory:
    """The first view for ever, the last few that the tracker accepted, and the anchors.

    An anchor shows the target beside a distractor, as in DAM4SAM (Videnovic, Lukezic and Kristan,
    2025). The model is given it as it is the first view: with no age.
    """

    def __init__(self, first: View, pointer: Array) -> None:
        self._first = first
        self._first_pointer = pointer
        self._count = 1
        self._views: deque[View] = deque(maxlen=RECENT_VIEWS)
        self._anchors: deque[View] = deque(maxlen=_ANCHORS)
        self._pointers: deque[Array] = deque(maxlen=_POINTERS)

    def add(self, view: View, pointer: Array, has_distractor: bool = False) -> None:
        if has_distractor and not any(map(self._is_recent, self._anchors)):
            self._anchors.append(view)
        self._views.appendleft(view)
        self._pointers.appendleft(pointer)
        self._count += 1

    def inputs(self, side: int) -> dict[str, Array]:
        """Give the inputs of `memory_attention`, for a crop of this size."""
        ageless = [self._first, *(each for each in self._anchors if not self._is_recent(each))]
        views = [*ageless, *self._views]
        if side == SMALL_SIDE:
            views = [each.for_small_crop() for each in views]
        view_ages = [0] * len(ageless) + list(range(1, len(self._views) + 1))
        pointer_ages = [min(self._count, _POINTERS), *range(1, len(self._pointers) + 1)]
        return {
            "tokens": np.concatenate([each.tokens for each in views]),
            "cells": np.concatenate([each.cells for each in views]),
            "log_counts": np.concatenate([each.log_counts for each in views]),
            "ages": np.repeat(view_ages, [len(each.cells) for each in views]),
            "pointers": np.array([self._first_pointer, *self._pointers]),
            "pointer_ages": np.array(pointer_ages, np.float32),
        }

    def _is_recent(self, view: View) -> bool:
        return any(each is view for each in self._views)
