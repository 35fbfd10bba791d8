"""The hot loops: compiled where the extension is built, NumPy everywhere else."""

from __future__ import annotations

import copyreg
import functools
import importlib
import logging
from types import SimpleNamespace

from csrdcf_ros.kernels.interface import Kernels


@functools.cache
def compiled_backends() -> dict[str, Kernels]:
    """The compiled kernels that this processor can run, by instruction set and best first."""
    try:
        extension = importlib.import_module("csrdcf_ros.kernels._compiled")
    except ImportError as error:
        logging.getLogger("csrdcf_ros").warning(
            "the compiled kernels are missing (%s), so tracking runs on NumPy, about five times "
            "slower; reinstall csrdcf_ros with a C++ compiler present",
            error,
        )
        return {}
    backends = dict(extension.backends())
    names = {id(kernels): name for name, kernels in backends.items()}
    copyreg.pickle(extension.Backend, lambda kernels: (_unpickled, (names[id(kernels)],)))
    return backends


def _unpickled(name: str) -> Kernels:
    if name not in compiled_backends():
        raise ValueError(f"the tracker was saved on {name} kernels, which do not run here")
    return compiled_backends()[name]


def load_kernels(backend: str = "auto") -> Kernels:
    """Choose the `compiled` or the `numpy` kernels; `auto` takes the fastest that exist."""
    if backend != "numpy":
        for kernels in compiled_backends().values():
            return kernels
    if backend == "compiled":
        raise ValueError("backend is 'compiled', but the extension is not built; use 'auto'")
    # Imported late: SciPy costs half a second and 30 MB that the compiled path does not need.
    from csrdcf_ros.kernels import portable

    # Unlike a module, this can be pickled.
    return SimpleNamespace(**{name: getattr(portable, name) for name in portable.__all__})
