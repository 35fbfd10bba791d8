"""Turns a message for an engineer's log into one for the operator."""

from __future__ import annotations

import re

_KNOWN_IDS = re.compile(r"; the ids are \[.*")
_LIST = re.compile(r"\[('[^']*'(?:, '[^']*')*)\]")
_LONG_NUMBER = re.compile(r"(?<![\w./])\d+\.\d{2,}(?![\w.])")


def for_operator(message: str) -> str:
    message = _KNOWN_IDS.sub("", message)
    message = _LIST.sub(_first_name, message)
    return _LONG_NUMBER.sub(_rounded, message).replace("`", "")


def _first_name(names: re.Match[str]) -> str:
    first, *others = names[1].split(", ")
    return f"{first} and {len(others)} more" if others else first


def _rounded(number: re.Match[str]) -> str:
    value = float(number[0])
    return f"{value:.0f}" if value >= 10 else f"{value:.3g}"
