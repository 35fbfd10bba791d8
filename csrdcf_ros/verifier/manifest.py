"""The checksums of a prepared model, which tell a sound one from a damaged or outdated one."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

_NAME = "manifest.json"


class Manifest(NamedTuple):
    sources: list[str]  # the SHA-256 of each file that the graphs were built from
    graphs: dict[str, tuple[int, str]]  # by a file's name, its size and its SHA-256


def sha256(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def write_manifest(folder: Path, sources: list[str]) -> None:
    graphs = {path.name: (path.stat().st_size, sha256(path)) for path in folder.iterdir()}
    (folder / _NAME).write_text(json.dumps(Manifest(sources, graphs)._asdict()))


def read_manifest(folder: Path) -> Manifest | None:
    """None unless all of the graphs are there, with their sizes."""
    try:
        manifest = Manifest(**json.loads((folder / _NAME).read_bytes()))
        sizes = [(folder / n).stat().st_size == size for n, (size, _) in manifest.graphs.items()]
    except (OSError, ValueError, TypeError, AttributeError):
        return None
    return manifest if sizes and all(sizes) else None


def is_sound(folder: Path) -> bool:
    """It reads all of the graphs."""
    manifest = read_manifest(folder)
    if manifest is None:
        return False
    return all(sha256(folder / name) == digest for name, (_, digest) in manifest.graphs.items())


def check_graph(path: Path) -> None:
    manifest = read_manifest(path.parent)
    if not manifest or manifest.graphs.get(path.name, (0, ""))[1] != sha256(path):
        raise ValueError(f"the verifier's model in {path.parent} is damaged; run: csrdcf model")
