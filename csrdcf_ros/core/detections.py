"""Checks a detector's boxes."""

from __future__ import annotations

from typing import Any

import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.frame import MAX_SIDE

MAX_HINTS = 1000
_FAR = 4 * MAX_SIDE


def _is_sound(x: float, y: float, width: float, height: float) -> bool:
    return abs(x) < _FAR and abs(y) < _FAR and 1 <= width < _FAR and 1 <= height < _FAR


def read_hints(hints: Any) -> list[Pose]:
    """Boxes that are empty, endless or not finite are a detector's errors, and are left out."""
    expected = "expected a list of (x, y, width, height) in pixels"
    try:
        if len(hints) > MAX_HINTS:
            raise OverflowError
        rows = np.array(hints, float)
    except OverflowError:
        raise ValueError(f"the hints are past the limit of {MAX_HINTS} boxes") from None
    except (TypeError, ValueError):
        raise ValueError(f"the hints are {hints!r:.80}; {expected}") from None
    if not len(rows):
        return []
    if rows.ndim != 2 or rows.shape[1] != 4:
        raise ValueError(f"the hints have shape {rows.shape}; {expected}")
    return [Pose.of(Box(*row)) for row in rows.tolist() if _is_sound(*row)]
