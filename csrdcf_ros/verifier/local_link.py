"""A verifier on a thread of this process."""

from __future__ import annotations

import functools
import os
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from csrdcf_ros.core.verification import Answer, Question
from csrdcf_ros.verifier.network import Network
from csrdcf_ros.verifier.segmenter import Segmenter
from csrdcf_ros.verifier.sharing import Sharing
from csrdcf_ros.verifier.store import find_graphs


class _Worker:
    def __init__(self, folder: Path, threads: int) -> None:
        self.network = Network(folder, threads)
        self.sharing = Sharing()
        self.thread = ThreadPoolExecutor(1, "csrdcf_verifier")
        self.last: Future[Answer] | None = None


@functools.cache
def _worker(folder: Path, threads: int, process: int) -> _Worker:
    """All trackers share one. A forked process inherits no threads, so it gets its own."""
    return _Worker(folder, threads)


class LocalLink:
    """One tracker's. It holds the target's memory, and can be pickled with it."""

    def __init__(self, model: str, threads: int) -> None:
        self._model = model
        self._threads = threads
        self._segmenter = Segmenter()
        self._folder = find_graphs(model)
        self._last: Future[Answer] | None = None

    def __getstate__(self) -> dict[str, Any]:
        wait([self._last] if self._last else [])
        return self.__dict__ | {"_last": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state | {"_folder": find_graphs(state["_model"])}

    def is_free_for(self, target: int, need: float) -> bool:
        worker = self._worker()
        return worker.sharing.grants(target, need, bool(worker.last and not worker.last.done()))

    def ask(self, question: Question) -> Future[Answer]:
        worker = self._worker()
        asked = worker.thread.submit(self._segmenter.answer, worker.network, question)
        self._last = worker.last = asked
        return asked

    def _worker(self) -> _Worker:
        return _worker(self._folder, self._threads, os.getpid())
