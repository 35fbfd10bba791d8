"""Copies of all that has been learnt, each with its time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from csrdcf_ros.kernels.interface import Array


class Store(Protocol):
    """Something that learns. All of it is in its arrays and in its immutable `state`."""

    state: Any

    def arrays(self) -> list[Array]: ...


class _Saved(NamedTuple):
    store: Store
    state: Any
    arrays: list[Array]


class Checkpoints:
    """The newest few. The oldest one's memory is used again."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._kept: list[tuple[float, list[_Saved]]] = []

    @property
    def times(self) -> list[float]:
        return [time for time, _ in self._kept]

    def save(self, time: float, stores: Sequence[Store]) -> None:
        oldest = self._kept.pop(0)[1] if len(self._kept) >= self._count else []
        spare, saved = {id(each.store): each.arrays for each in oldest}, []
        for store in stores:
            if copies := spare.get(id(store)):
                _copy(store.arrays(), copies)
            saved.append(_Saved(store, store.state, copies or [a.copy() for a in store.arrays()]))
        self._kept.append((time, saved))

    def restore(self, time: float) -> None:
        """Go back to the last checkpoint up to a time, or the oldest, and drop the later ones."""
        while len(self._kept) > 1 and self._kept[-1][0] > time:
            self._kept.pop()
        for store, state, arrays in self._kept[-1][1]:
            store.state = state
            _copy(arrays, store.arrays())


def _copy(sources: list[Array], targets: list[Array]) -> None:
    for source, target in zip(sources, targets, strict=True):
        target[...] = source
