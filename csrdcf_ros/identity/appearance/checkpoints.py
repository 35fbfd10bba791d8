"""Copies of all that has been learnt, each with its time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol

from csrdcf_ros.kernels.interface import Array


class Store(Protocol):
    """Something that learns. All of it is in its arrays and in its immutable `state`."""

    state: Any

    def arrays(self) -> list[Array]: ...


class ModelCopy:
    """The stores as they were at a time. It takes over the memory of a `spare` one."""

    def __init__(
        self, time: float, stores: Sequence[Store], spare: ModelCopy | None = None
    ) -> None:
        self.time = time
        self._saved: list[tuple[Store, Any, list[Array]]] = []
        buffers = {id(store): arrays for store, _, arrays in spare._saved} if spare else {}
        for store in stores:
            copies = buffers.get(id(store))
            if copies:
                _copy(store.arrays(), copies)
            else:
                copies = [each.copy() for each in store.arrays()]
            self._saved.append((store, store.state, copies))

    def restore(self) -> None:
        for store, state, arrays in self._saved:
            store.state = state
            _copy(arrays, store.arrays())


class Checkpoints:
    """The newest few copies."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._kept: list[ModelCopy] = []

    @property
    def times(self) -> list[float]:
        return [each.time for each in self._kept]

    def save(self, time: float, stores: Sequence[Store]) -> None:
        oldest = self._kept.pop(0) if len(self._kept) >= self._count else None
        self._kept.append(ModelCopy(time, stores, oldest))

    def clear(self) -> None:
        self._kept.clear()

    def drop_after(self, time: float) -> None:
        """All but the oldest, if need be."""
        while len(self._kept) > 1 and self._kept[-1].time > time:
            self._kept.pop()

    def restore(self, time: float) -> None:
        """Go back to the last checkpoint up to a time, or the oldest, and drop the later ones."""
        self.drop_after(time)
        self._kept[-1].restore()


def _copy(sources: list[Array], targets: list[Array]) -> None:
    for source, target in zip(sources, targets, strict=True):
        target[...] = source
