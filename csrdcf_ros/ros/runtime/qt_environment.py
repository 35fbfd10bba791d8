"""Keeps OpenCV's own Qt away from the programs that a launch file starts."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path

_VARIABLES = "QT_QPA_PLATFORM_PLUGIN_PATH", "QT_QPA_FONTDIR", "LD_LIBRARY_PATH"


def undo_opencv() -> None:
    """Importing pip's OpenCV with windows points these at its Qt, and RViz then aborts."""
    at_start: dict[str, str] = {}
    with contextlib.suppress(OSError):
        entries = os.fsdecode(Path("/proc/self/environ").read_bytes()).split("\0")
        at_start = dict(entry.partition("=")[::2] for entry in entries)
    for name in _VARIABLES:
        parts = os.environ.get(name, "").split(os.pathsep)
        others = [part for part in parts if "cv2" not in Path(part).parts]
        if others != parts:
            del os.environ[name]
            if value := os.pathsep.join(filter(None, others)) or at_start.get(name):
                os.environ[name] = value
