"""What the identity layer concludes from a frame."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.model import Peak
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.dcf.scale_filter import Sizes
from csrdcf_ros.identity.clues import Verdict
from csrdcf_ros.identity.keyframes import Keyframe
from csrdcf_ros.kernels.interface import Array


class Choice(NamedTuple):
    """The peak that is taken for the target, before it is judged."""

    peak: Peak
    correction: float  # frames' worth of learning that a hint's pull calls for
    is_judged: bool  # or else the last verdict stands


class Decision(NamedTuple):
    """Valid until the next frame, which reuses the arrays."""

    pose: Pose
    confidence: float
    state: TrackState
    sample: Sample  # what to learn from
    sizes: Sizes | None
    possible: Array | None  # the sample's cells that can be the target, by depth and the margins
    trust: float  # how many usual frames' worth of learning it deserves
    verdict: Verdict
    undo: Keyframe | None  # what to go back to, if the model has been learning the wrong place
