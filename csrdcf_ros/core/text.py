"""Text as users save it, and as we write it for them."""

from __future__ import annotations

import codecs
import difflib
import logging
from collections.abc import Iterable
from pathlib import Path

MAX_TEXT_BYTES = 128 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(data: bytes) -> str:
    """Decode by the byte-order mark, and end every line with a line feed.

    Bytes of a legacy code page become U+FFFD: harmless in a title or a comment, and
    never taken for a number or a name.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding, "replace").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(min(limit, max(path.stat().st_size, 1 << 20)) + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > limit:
        raise ValueError(f"{path} is past the limit of {limit >> 20} MB for such a file")
    return decode_text(data)


def warn(text: str) -> None:
    logging.getLogger("csrdcf_ros").warning("%s", text)


def as_cell(text: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def suggestion(name: str, known: Iterable[str]) -> str:
    """A clause that names the nearest known name, or nothing if none is near."""
    nearest = difflib.get_close_matches(name[:100].lower(), list(known), n=1, cutoff=0.5)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""
