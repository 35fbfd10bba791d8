"""Where the prepared graphs are kept, and how they get there."""

from __future__ import annotations

import hashlib
import os
import shlex
import shutil
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from csrdcf_ros.core.config import DEFAULT_MODEL
from csrdcf_ros.verifier.manifest import is_sound, read_manifest, sha256, write_manifest

_FORMAT = 2  # of the graphs; a release that changes them prepares its own
_FILES = "config.json", "model.safetensors"


class _Pin(NamedTuple):
    revision: str
    sha256: str  # of the weights


_HUB_MODELS = {
    DEFAULT_MODEL: _Pin(
        "de431c4043854a71d8101e17995dfe596bf101a5",
        "48c14467e5cf9e51870511feb72c89688e82dd74523142c0538b663e193ac2a7",
    )
}


def require_packages(*names: str) -> None:
    if missing := [name for name in names if not find_spec(name)]:
        raise ValueError(
            f"the verifier needs {', '.join(missing)}; run: pip install '.[verify]' && csrdcf model"
        )


def graphs_folder(model: str) -> Path:
    """In the user's cache. A folder of the user's is known by its path, and is never written to."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "csrdcf_ros"
    if model in _HUB_MODELS:
        return cache / f"{model.replace('/', '--')}.{_FORMAT}"
    path = os.fsencode(Path(model).expanduser().resolve())
    return cache / f"{hashlib.sha256(path).hexdigest()[:16]}.{_FORMAT}"


def find_graphs(model: str) -> Path:
    """It downloads nothing."""
    require_packages("onnxruntime")
    folder = graphs_folder(model)
    if read_manifest(folder) is None:
        argument = "" if model == DEFAULT_MODEL else f" {shlex.quote(model)}"
        raise ValueError(f"the verifier's model is not prepared; run: csrdcf model{argument}")
    return folder


def is_prepared(model: str) -> bool:
    """Whether `find_graphs` would succeed."""
    return bool(find_spec("onnxruntime") and read_manifest(graphs_folder(model)))


def prepare(model: str) -> tuple[Path, bool]:
    """Build the graphs of a hub name or a folder. Also tell whether there was anything to do.

    A folder that holds a hub model's own weights prepares that name too.
    """
    folder = graphs_folder(model)
    is_whole = is_sound(folder)
    has_source = model not in _HUB_MODELS and Path(model).expanduser().is_dir()
    if is_whole and not has_source:
        return folder, False
    files = download(model) if model in _HUB_MODELS else _local_files(model)
    sources = [sha256(path) for path in files]
    if model in _HUB_MODELS and sources[1] != _HUB_MODELS[model].sha256:
        files[1].resolve().unlink()
        files[1].unlink(missing_ok=True)
        raise ValueError("the downloaded weights have a wrong checksum; run csrdcf model again")
    if is_whole and _is_built_from(folder, sources):
        return folder, False
    names = [name for name, pin in _HUB_MODELS.items() if pin.sha256 == sources[1]]
    built = graphs_folder(names[0]) if names else folder
    if not (_is_built_from(built, sources) and is_sound(built)):
        _build(files, sources, built)
    if built != folder:
        _remove(folder)
        folder.symlink_to(built.name)
    return folder, True


def _is_built_from(folder: Path, sources: list[str]) -> bool:
    manifest = read_manifest(folder)
    return manifest is not None and manifest.sources == sources


def _local_files(model: str) -> list[Path]:
    folder = Path(model).expanduser()
    if not folder.is_dir():
        raise ValueError(f"the model {model!r} is neither a folder nor {DEFAULT_MODEL}")
    if missing := [name for name in _FILES if not (folder / name).is_file()]:
        raise ValueError(f"{folder} has no {' and no '.join(missing)}; copy both from the hub")
    return [folder / name for name in _FILES]


def download(model: str) -> list[Path]:
    """The hub's client shows the progress, and moves a file into its cache only when whole."""
    require_packages("huggingface_hub")
    from huggingface_hub import hf_hub_download

    revision = _HUB_MODELS[model].revision
    try:
        return [Path(hf_hub_download(model, name, revision=revision)) for name in _FILES]
    except Exception as error:  # the client's errors differ with its version
        raise ValueError(
            f"cannot download {model} ({error!s:.300}); without internet, copy its "
            f"{' and '.join(_FILES)} into a folder, and run: csrdcf model FOLDER"
        ) from error


def _build(files: list[Path], sources: list[str], folder: Path) -> None:
    """What was there stays until the new graphs are whole."""
    require_packages("onnx", "onnxruntime", "safetensors")
    from csrdcf_ros.verifier.sam.build import build_graphs

    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as temporary:
        whole = Path(temporary) / "graphs"
        whole.mkdir()
        for name, graph in build_graphs(*files):
            (whole / name).write_bytes(graph)
        write_manifest(whole, sources)
        # Another process may have been quicker.
        if not (_is_built_from(folder, sources) and is_sound(folder)):
            _remove(folder)
            whole.rename(folder)


def _remove(folder: Path) -> None:
    if folder.is_symlink():
        folder.unlink()
    elif folder.is_dir():
        shutil.rmtree(folder)
