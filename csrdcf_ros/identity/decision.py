"""What the identity layer concludes from a frame."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.model import Sighting
from csrdcf_ros.identity.confidence import Assessment
from csrdcf_ros.kernels.interface import Array


class Decision(NamedTuple):
    """Valid until the next frame, which reuses the arrays."""

    pose: Pose
    confidence: float
    state: TrackState
    sighting: Sighting  # what to learn from
    trust: float  # the share of the learning rates that it deserves
    seen: Assessment
    restored: Array | None  # replaces a filter that has been learning the wrong place
