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


class Cause(enum.Enum):
    """Why a target is UNCERTAIN or LOST. The values are the words that users are shown."""

    # The box may be on something else. These last until evidence settles them, or `confirm`.
    LOOK_ALIKE = "something that looks like the target has crossed it"
    CHANGED = "the box has looked different since an occlusion or a crossing"
    LEFT_BEHIND = "what was in the first box may have moved away without it"
    UNCONFIRMED = "it looks like the stored picture, but may be something else"
    # The confidence is low.
    NO_SIGNAL = "the camera gives no picture"
    NOT_FOUND = "the target has not been found yet"
    HIDDEN = "the target is hidden or blurred"
    UNLIKE = "what is in the box does not look like the target"
    LEFT_IMAGE = "the target has left the picture"
    OTHER_VIEW = "the camera shows another view"
    RIVAL = "something else looks just as much like the target"
    DETECTOR = "the detector has the target elsewhere"
    DEPTH = "the depth or another sensor speaks against the box"
    VERIFIER = "the verifier does not find the target in the box"


@dataclass(frozen=True)
class TrackResult:
    """The target in one frame.

    Attributes:
        box: where it is; when LOST, only the best guess.
        state: whether to act on the box.
        confidence: the probability that the box is on the target.
        detection_reliability: the paper's measure, from 0.5 to 1, weighted over the channels.
        ended: the target has been LOST for `end_after_lost_frames`, and is no longer sought.
        cause: why the state is not TRACKING, or None.
    """

    box: Box
    state: TrackState
    confidence: float
    detection_reliability: float
    ended: bool = False
    cause: Cause | None = None
