"""Decompresses no more than a file of its size can plausibly hold."""

from __future__ import annotations

import importlib
import io
from collections.abc import Iterator
from typing import IO

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
MAX_RECORD_BYTES = 256 << 20
MAX_RATIO = 1000
_PIECE = 1 << 18
# rosbags brings one module of each kind.
_MODULES = {
    "zstd": ("compression.zstd", "backports.zstd", "zstandard"),
    "lz4": ("lz4.frame",),
    "bz2": ("bz2",),
}


class RefusedError(Exception):
    """Not damage, which is passed over, but something that ends the reading."""


def check_record(size: int) -> None:
    if size > MAX_RECORD_BYTES:
        raise RefusedError(f"a message or chunk is past the limit of {MAX_RECORD_BYTES >> 20} MB")


def _reader(packed: IO[bytes], method: str) -> IO[bytes]:
    for name in _MODULES.get(method, ()):
        try:
            return importlib.import_module(name).open(packed, "rb")
        except ImportError:
            continue
    if method in _MODULES:
        raise RefusedError(f"its {method} compression needs the bags extra: pip install rosbags")
    raise ValueError(f"the compression {method[:20]!r} is unknown")


class Unpacker:
    """For one pass over one file of so many bytes."""

    def __init__(self, file_size: int) -> None:
        self._left = MAX_RECORD_BYTES + MAX_RATIO * file_size

    def pieces(self, packed: IO[bytes], method: str) -> Iterator[bytes]:
        """As much as can be unpacked. The caller finds out from the content if that is all."""
        reader = _reader(packed, method)
        while True:
            try:
                piece = reader.read1(_PIECE)  # type: ignore[attr-defined]
            except Exception:  # each library has its own errors
                return
            if not piece:
                return
            self._left -= len(piece)
            if self._left < 0:
                raise RefusedError(
                    f"it unpacks past the limit of {MAX_RATIO} times its size; if it is a real "
                    "recording, decompress it with `ros2 bag convert`"
                )
            yield piece

    def record(self, packed: bytes, method: str) -> bytes:
        whole = io.BytesIO()
        for piece in self.pieces(io.BytesIO(packed), method):
            check_record(whole.tell() + len(piece))
            whole.write(piece)
        return whole.getvalue()
