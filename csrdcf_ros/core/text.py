"""Text as users save it, and as we write it for them."""

from __future__ import annotations

import difflib
import logging
import re
from collections.abc import Iterable
from pathlib import Path

MAX_TEXT_BYTES = 128 << 20


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(min(limit, max(path.stat().st_size, 1 << 20)) + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > limit:
        raise ValueError(f"{path} is past the limit of {limit >> 20} MB for such a file")
    return data


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    """UTF-8, with every line ended by a line feed."""
    refusal = f"{path} is not UTF-8 text; save it as UTF-8, and unpack an archive or a workbook"
    try:
        text = read_bytes(path, limit).decode("utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(refusal) from None
    if "\0" in text:  # UTF-16 without a byte-order mark
        raise ValueError(refusal)
    return re.sub(r"\r\r\n|\r\n?", "\n", text.rstrip("\x1a"))


def warn(text: str) -> None:
    logging.getLogger("csrdcf_ros").warning("%s", text)


def as_cell(text: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def suggestion(name: str, known: Iterable[str]) -> str:
    """A clause that names the nearest known name, or nothing if none is near."""
    nearest = difflib.get_close_matches(name[:100].lower(), list(known), n=1, cutoff=0.5)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""
