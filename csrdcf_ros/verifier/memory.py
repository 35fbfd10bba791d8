"""What the verifier remembers of one target."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.verifier.sam.layout import GRID, token_order

RECENT_VIEWS = 3  # beside the first frame's
_POINTERS = 15  # the same
_OFFERED = 3  # the tracker may ask again before it has judged an answer
_NEAR = np.ones((3, 3), np.uint8)


class View(NamedTuple):
    """The tokens of one crop; see `memory_attention`."""

    tokens: Array
    cells: Array
    log_counts: Array

    @classmethod
    def whole(cls, tokens: Array) -> View:
        return cls(tokens, np.arange(len(tokens)), np.zeros(len(tokens), np.float32))

    @classmethod
    def thinned(cls, tokens: Array, logits: Array) -> View:
        """Away from the target, each four tokens become their mean. Attention then costs less."""
        on_target = (logits > 0).reshape(GRID, -1, GRID, len(logits) // GRID).any(axis=(1, 3))
        near = cv2.dilate(on_target.view(np.uint8), _NEAR).ravel()[token_order(GRID)]
        is_kept = near.reshape(-1, 4).any(axis=1)
        kept = np.flatnonzero(is_kept.repeat(4))
        pooled = np.flatnonzero(~is_kept)
        means = tokens.reshape(len(is_kept), 4, -1)[pooled].mean(axis=1)
        counts = np.repeat(np.array([1, 4], np.float32), [len(kept), len(pooled)])
        return cls(np.vstack([tokens[kept], means]), np.r_[kept, 4 * pooled], np.log(counts))


class Memory:
    """The first view for ever, and the last few that the tracker accepted. It is under 2 MB."""

    def __init__(self, first: View, pointer: Array) -> None:
        self._first = first
        self._first_pointer = pointer
        self._count = 1
        self._views: deque[View] = deque(maxlen=RECENT_VIEWS)
        self._pointers: deque[Array] = deque(maxlen=_POINTERS)
        self._offered: deque[tuple[int, View, Array]] = deque(maxlen=_OFFERED)

    def offer(self, number: int, view: View, pointer: Array) -> None:
        """Keep an answer's view until the tracker has judged it."""
        self._offered.append((number, view, pointer))

    def accept(self, number: int) -> None:
        while self._offered and self._offered[0][0] <= number:
            own, view, pointer = self._offered.popleft()
            if own == number:
                self.add(view, pointer)

    def add(self, view: View, pointer: Array) -> None:
        self._views.appendleft(view)
        self._pointers.appendleft(pointer)
        self._count += 1

    def inputs(self) -> dict[str, Array]:
        views = [self._first, *self._views]
        ages = range(1, len(self._pointers) + 1)
        return {
            **{name: np.concatenate([getattr(v, name) for v in views]) for name in View._fields},
            "ages": np.arange(len(views)).repeat([len(view.cells) for view in views]),
            "pointers": np.array([self._first_pointer, *self._pointers]),
            "pointer_ages": np.array([min(self._count, _POINTERS), *ages], np.float32),
        }
