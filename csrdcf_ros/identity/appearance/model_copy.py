"""A copy of all that has been learnt."""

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


class ModelCopy:
    """The stores as they were. It can be restored any number of times."""

    def __init__(self, stores: Sequence[Store]) -> None:
        self._saved = [
            _Saved(store, store.state, [each.copy() for each in store.arrays()]) for store in stores
        ]

    def restore(self) -> None:
        for saved in self._saved:
            saved.store.state = saved.state
            for array, copy in zip(saved.store.arrays(), saved.arrays, strict=True):
                array[...] = copy
