"""The measures of OTB, VOT2016 and VOT-LT, and bootstrap intervals."""

from __future__ import annotations

import math

import numpy as np

from csrdcf_ros.evaluation.trajectory import Event, Trajectory
from csrdcf_ros.kernels.interface import Array

OVERLAP_THRESHOLDS = np.linspace(0, 1, 21)
PIXEL_THRESHOLDS = np.arange(51)
BURN_IN = 10  # frames after a start that VOT leaves out of the accuracy
EAO_LENGTHS = (108, 371)  # the typical sequence lengths of VOT2016
ON_TARGET = 0.1  # the overlap above which a box counts as on target
HELD = 0.2  # and above which a box that is not LOST holds it
HIGH_CONFIDENCE = 0.9  # a confidence


def success_curve(overlaps: Array) -> Array:
    """The share of frames above each overlap threshold. Its mean is the AUC."""
    return (overlaps[:, None] > OVERLAP_THRESHOLDS).mean(axis=0)


def precision_curve(errors: Array) -> Array:
    """The share of frames within each distance; item 20 is the precision."""
    return (errors[:, None] <= PIXEL_THRESHOLDS).mean(axis=0)


def accuracy_frames(run: Trajectory) -> Array:
    """Which frames count toward the accuracy of a run with resets."""
    counted = run.events == Event.TRACKED
    for start in np.flatnonzero(run.events == Event.STARTED):
        counted[start : start + BURN_IN] = False
    return counted


def expected_overlap_curve(runs: list[Trajectory]) -> Array:
    """The mean overlap over the first n frames after a start, for each n.

    A stretch that failed counts as zero for ever after; one that was cut off stops counting.
    """
    stretches = []
    for run in runs:
        failures = np.flatnonzero(run.events == Event.FAILED)
        for index, start in enumerate(np.flatnonzero(run.events == Event.STARTED)):
            failed = index < len(failures)
            stretches.append((run.overlaps[start : failures[index] if failed else None], failed))
    longest = max((len(overlaps) for overlaps, _ in stretches), default=0)
    sums = np.zeros(longest)
    counts = np.zeros(longest)
    for overlaps, failed in stretches:
        end = longest if failed else len(overlaps)
        padded = np.pad(overlaps, (0, end - len(overlaps)))
        sums[:end] += padded.cumsum() / np.maximum(np.arange(end), 1)
        counts[:end] += 1
    return sums / counts


def expected_average_overlap(curve: Array, lengths: tuple[int, int] = EAO_LENGTHS) -> float:
    return mean(curve[lengths[0] : lengths[1] + 1])


def long_term_curves(runs: list[tuple[Array, Array, int]], thresholds: Array) -> Array:
    """Tracking precision, recall and F-score at each confidence threshold, as (3, thresholds).

    Args:
        runs: each sequence's overlaps, confidences and number of visible frames.
    """
    sums = np.zeros((2, len(thresholds)))
    for overlaps, confidence, visible in runs:
        reported = confidence >= thresholds[:, None]
        count = reported.sum(axis=1)
        total = (reported * overlaps).sum(axis=1)
        sums += np.where(count, total / np.maximum(count, 1), 1), total / visible
    precision, recall = sums / len(runs)
    score = 2 * precision * recall / np.maximum(precision + recall, 1e-12)
    return np.stack([precision, recall, score])


def auroc(scores: Array, positive: Array) -> float:
    """The chance that a positive frame outscores a negative one; a tie counts half."""
    negatives = np.sort(scores[~positive])
    if not len(negatives) or not positive.any():
        return math.nan
    ranks = [np.searchsorted(negatives, scores[positive], side) for side in ("left", "right")]  # type: ignore[call-overload]
    return float(np.mean(ranks) / len(negatives))


def calibration(scores: Array, positive: Array) -> Array:
    """Mean score, share of positives and count, for the frames nearest each tenth of the score."""
    tenths = np.rint(scores * 10)
    groups = [tenths == tenth for tenth in np.unique(tenths)]
    return np.array([(scores[g].mean(), positive[g].mean(), g.sum()) for g in groups])


def mean(values: Array) -> float:
    """The mean, or NaN of nothing."""
    return float(np.mean(values)) if len(values) else math.nan


def bootstrap(values: Array, groups: Array | None = None) -> tuple[float, float, float]:
    """The mean of one value a trial, and its 95% interval from resampling whole groups of them."""
    values = np.asarray(values)
    finite = np.isfinite(values)
    if not finite.any():
        return math.nan, math.nan, math.nan
    labels = np.arange(len(values)) if groups is None else np.asarray(groups)
    members = np.unique(labels[finite], return_inverse=True)[1]
    sums = np.bincount(members, values[finite])
    counts = np.bincount(members)
    drawn = np.random.default_rng(0).integers(len(sums), size=(4000, len(sums)))
    low, high = np.percentile(sums[drawn].sum(axis=1) / counts[drawn].sum(axis=1), (2.5, 97.5))
    return float(values[finite].mean()), float(low), float(high)
