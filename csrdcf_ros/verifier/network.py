"""Runs the four graphs of each size of crop on ONNX Runtime."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.verification import CROP_SIDES, SMALL_SIDE
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.verifier.manifest import check_graph

_CPU = "CPUExecutionProvider"
_GPUS = (
    "CUDAExecutionProvider",
    "MIGraphXExecutionProvider",
    "ROCMExecutionProvider",
    "DmlExecutionProvider",
)
_GRAPHS = "image_encoder", "memory_attention", "mask_decoder", "memory_encoder"
_SMALLEST = "memory_encoder"
_MAX_THREADS = 8
_FATAL = 4
_NO_MEMORY = re.compile("bad_alloc|allocate|out of memory|pthread_create", re.IGNORECASE)


class Features(NamedTuple):
    features: Array
    fine: Array
    finest: Array
    side: int  # of the crop


class Masks(NamedTuple):
    logits: Array  # (4, side / 4, side / 4)
    ious: Array
    pointers: Array
    presence: float


def spare_cores() -> int:
    """All but the one that the tracker needs."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(max((cores or 1) - 1, 1), _MAX_THREADS)


class Network:
    """On a GPU it runs the graphs in floats, as it does if `exact`. Otherwise in 8 bits."""

    def __init__(self, folder: Path, threads: int = 0, exact: bool = False) -> None:
        import onnxruntime

        self._folder = folder
        self._options = onnxruntime.SessionOptions()
        self._options.intra_op_num_threads = threads or spare_cores()
        self._options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        self._options.enable_mem_pattern = False  # it would keep a plan for each size of the memory
        self._options.log_severity_level = _FATAL  # every error is raised as well
        gpus = [each for each in _GPUS if each in onnxruntime.get_available_providers()]
        # A provider is listed even without its driver, and the runtime then falls back to the CPU.
        if gpus and self._load(_SMALLEST, SMALL_SIDE, "float", gpus).get_providers()[0] == _CPU:
            gpus = []
        kind = "float" if gpus or exact else "int8"
        self._sessions = {
            (name, side): self._load(name, side, kind, gpus)
            for name in _GRAPHS
            for side in CROP_SIDES
        }
        self.provider: str = self._sessions[_SMALLEST, SMALL_SIDE].get_providers()[0]

    def encode(self, planes: Array) -> Features:
        side = planes.shape[-1]
        features, fine, finest = self._run("image_encoder", side, planes=planes[None])
        return Features(features=features, fine=fine, finest=finest, side=side)

    def condition(self, seen: Features, memory: dict[str, Array]) -> Features:
        (conditioned,) = self._run("memory_attention", seen.side, features=seen.features, **memory)
        return seen._replace(features=conditioned)

    def decode(self, seen: Features, points: list[tuple[float, float, int]]) -> Masks:
        """Points are x, y and a label. Without any, the features must be conditioned."""
        prompt = np.array([*(points or [(0, 0, -1)]), (0, 0, -1)], np.float32)
        logits, ious, pointers, presence = self._run(
            "mask_decoder",
            seen.side,
            features=seen.features,
            fine=seen.fine,
            finest=seen.finest,
            no_memory=np.array([bool(points)], np.float32),
            points=np.ascontiguousarray(prompt[:, :2]),
            labels=prompt[:, 2].astype(np.int64),
        )
        return Masks(logits, ious, pointers, presence.item())

    def memorise(self, seen: Features, logits: Array, is_prompted: bool) -> Array:
        fine = cv2.resize(logits, (seen.side, seen.side))
        mask = (fine > 0).astype(np.float32) if is_prompted else (1 + np.tanh(fine / 2)) / 2
        inputs = {"features": seen.features, "mask": mask[None, None]}
        return self._run("memory_encoder", seen.side, **inputs)[0]

    def _load(self, graph: str, side: int, kind: str, gpus: list[str]) -> Any:
        import onnxruntime

        path = self._folder / f"{graph}.{side}.{kind}.onnx"
        check_graph(path)
        with _explained("cannot be loaded"):
            return onnxruntime.InferenceSession(path, self._options, providers=[*gpus, _CPU])

    def _run(self, graph: str, side: int, **inputs: Any) -> list[Array]:
        with _explained("cannot be run"):
            return self._sessions[graph, side].run(None, inputs)


@contextlib.contextmanager
def _explained(failure: str) -> Iterator[None]:
    """The runtime's errors share no base class, and tell of memory only by their words."""
    try:
        yield
    except Exception as error:
        cause = " ".join(str(error).split())
        if isinstance(error, MemoryError) or _NO_MEMORY.search(cause):
            cause = "there is too little memory for it; free some, or lower verifier_threads"
        raise ValueError(f"the verifier's model {failure}: {cause:.300}") from error
