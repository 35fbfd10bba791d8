"""A file that exists while a controller waits for its user, so that no crash sets it going."""

from __future__ import annotations

import os
from pathlib import Path


class PauseMark:
    """At first, `is_set` tells whether the controller's last process died while it waited."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.is_set = os.path.exists(path)

    def set(self, is_waiting: bool) -> None:
        """It may raise OSError, once for each change."""
        if is_waiting == self.is_set:
            return
        self.is_set = is_waiting
        if is_waiting:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._path.touch()
        else:
            self._path.unlink(missing_ok=True)
