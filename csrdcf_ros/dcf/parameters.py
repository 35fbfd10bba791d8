"""Every tuned number of the filter that is no setting in `TrackerConfig`."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class FilterTuning:
    # The search region
    min_extent: float = 1.3  # boxes along each side; a thin box must fit too
    max_shift: float = 1.0  # cells by which a sample may be shifted, to stand in for another
    max_resize: float = 0.05  # parts of the sides by which their sizes may then differ
    grey_spread: float = 3.0  # levels between the channels that a codec may leave in grey video
    ruled_out: float = 0.05  # what is left of the response where a cue rules the target out

    # The filter and its channels
    first_iterations: int = 8  # of ADMM; with a warm start, later frames build on the first
    detection_floor: float = 0.5  # a distractor nearby must not silence a channel that is right
    saved_step: float = 0.1  # rate; for each frame that an update skips, a smaller step waits

    # The spatial reliability map
    min_foreground: float = 0.05  # of the box, for the segmentation to be believed
    min_cover: float = 0.3  # of a cell, for a known mask to make it the target's
    target_odds: float = 1 / 3  # the box against a neighbourhood of twice its size

    # The scale filter
    turn: float = 0.1  # radians between two samples
    shape_gain: float = 0.5  # of a fitted aspect ratio or angle; a change of pose looks like those
    oversampling: float = 1.5  # pixels of the shared patch for each pixel of a sample


DCF = FilterTuning()
