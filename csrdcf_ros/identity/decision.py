"""What the identity layer concludes from a frame."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.dcf.model import Peak
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.dcf.scale_filter import Sizes
from csrdcf_ros.identity.appearance.checkpoints import Checkpoint
from csrdcf_ros.identity.confidence.identity_score import Score
from csrdcf_ros.kernels.interface import Array


class SelectedPeak(NamedTuple):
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
    update_weight: float  # how many usual frames' worth of learning it deserves
    score: Score
    rollback: (
        Checkpoint | None
    )  # what to go back to, if the model has been learning the wrong place
