"""What one run of a tracker reported on each frame, and its result file."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from csrdcf_ros.kernels.interface import Array

_COLUMNS = "x,y,width,height,confidence,state,event,overlap,seconds"


class Event(enum.IntEnum):
    """What happened on a frame. The first three are VOT's codes."""

    SKIPPED = 0
    STARTED = 1
    FAILED = 2
    TRACKED = 3


@dataclass(frozen=True)
class Trajectory:
    """A (frames, 9) table, whose columns are the properties."""

    table: Array

    @classmethod
    def empty(cls, frames: int) -> Trajectory:
        return cls(np.zeros((frames, 9)))

    @property
    def boxes(self) -> Array:
        return self.table[:, :4]

    @property
    def confidence(self) -> Array:
        return self.table[:, 4]

    @property
    def states(self) -> Array:
        return self.table[:, 5]

    @property
    def events(self) -> Array:
        return self.table[:, 6]

    @property
    def overlaps(self) -> Array:
        """Polygon overlap with the truth, within the image."""
        return self.table[:, 7]

    @property
    def seconds(self) -> Array:
        """Processor time."""
        return self.table[:, 8]

    def save(self, path: Path, fingerprint: str) -> None:
        """Write the file whole or not at all, so that Ctrl-C leaves no half result."""
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".part")
        header = f"# {fingerprint}\n{_COLUMNS}"
        np.savetxt(draft, self.table, "%.10g", ",", header=header, comments="")
        draft.replace(path)

    @classmethod
    def load(cls, path: Path, fingerprint: str, frames: int) -> Trajectory | None:
        """Read a result, if it is whole and was made from the same inputs."""
        try:
            first, _, *rows = path.read_text().splitlines()
            if first != f"# {fingerprint}" or len(rows) != frames:
                return None
            return cls(np.loadtxt(rows, delimiter=",").reshape(frames, 9))
        except (OSError, ValueError):
            return None
