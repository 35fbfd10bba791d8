"""Splits the lines of a text table, however a spreadsheet or a script has written them."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from csrdcf_ros.core.text import read_text
from csrdcf_ros.kernels.interface import Array

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_MASK = re.compile(r"m(\d+,\d+,\d+,\d+)(,\d+)*", re.ASCII)  # VOT since 2020: bounds, then runs
_MAX_LINE = 1 << 20


def split_fields(line: str) -> list[str]:
    """Split a line. A comma is a decimal mark where something else parts the fields."""
    if len(line) > _MAX_LINE:
        raise ValueError("a line is past the limit of 1 MB")
    line = line.lower().replace("\u2212", "-").replace("\xa0", " ").strip(" ")
    if mask := _MASK.fullmatch(line):
        line = mask[1]
    words = line.split()
    if separator := next((mark for mark in ";|" if mark in line), None):
        parts = line.split(separator)
    elif "\t" in line and not re.search(r",\s|\s,", line) and len(words) > 1:
        parts = line.split("\t")
    elif len(words) >= 4 and all(re.fullmatch(r"[^,]+(,\d+)?", word) for word in words):
        parts = words
    elif "," in line:
        parts = re.findall(r'(?:^|,)(\s*"[^"]*"\s*|[^,]*)', line)
    else:
        parts = words
    return [part.strip(" \t\"'[]()").replace(",", ".") for part in parts]


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def read_flags(path: Path) -> Array:
    """Read a file of whole numbers, one for each frame or attribute, as booleans."""
    words = re.findall(r"[^\s,;]+", read_text(path))
    for word in words:
        if not (word.isascii() and word.isdigit()):
            raise ValueError(f"{path}: {word[:40]!r} is not a flag; expected 0 or 1")
    return np.array([bool(word.strip("0")) for word in words], bool)
