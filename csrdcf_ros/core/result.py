"""What the tracker reports for a frame."""

from __future__ import annotations

import enum
from dataclasses import dataclass

from csrdcf_ros.core.box import Box


class TrackState(enum.IntEnum):
    """How far to trust the box. The values are those of the `Track` message."""

    TRACKING = 0  # the box is on the target
    UNCERTAIN = 1  # it probably is; keep it in view, but do not approach
    LOST = 2  # the box is only a guess, and the tracker is searching


@dataclass(frozen=True)
class TrackResult:
    """The target in one frame.

    Attributes:
        box: where it is; when LOST, only the best guess.
        state: whether to act on the box.
        confidence: the probability that the box is on the target.
        detection_reliability: the paper's measure, from 0.5 to 1, weighted over the channels.
        ended: the target has been LOST for `end_after_lost_frames`, and is no longer sought.
    """

    box: Box
    state: TrackState
    confidence: float
    detection_reliability: float
    ended: bool = False
