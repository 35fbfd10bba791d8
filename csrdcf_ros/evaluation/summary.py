"""Turns trajectories into figures: for each sequence, and over all of them."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.evaluation import measures
from csrdcf_ros.evaluation.overlap import box_overlaps, centre_errors
from csrdcf_ros.evaluation.protocols import ONE_PASS, RESETS
from csrdcf_ros.evaluation.runner import Results, Runs
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.evaluation.trajectory import Event, Trajectory
from csrdcf_ros.kernels.interface import Array

FORMAT_VERSION = 1
Summary = dict[str, Any]


def _auc(sequence: Sequence, run: Trajectory, frames: Array = True) -> float:
    overlaps = box_overlaps(run.boxes, sequence.boxes)[sequence.visible & frames]
    return float(measures.success_curve(overlaps).mean())


def _curves(sequence: Sequence, run: Trajectory) -> tuple[Array, Array]:
    boxes = run.boxes[sequence.visible]
    truth = sequence.boxes[sequence.visible]
    success = measures.success_curve(box_overlaps(boxes, truth))
    return success, measures.precision_curve(centre_errors(boxes, truth))


def sequence_scores(sequence: Sequence, runs: Runs) -> dict[str, float]:
    """The measures that are taken for each sequence and then averaged."""
    run = runs[ONE_PASS]
    overlaps = box_overlaps(run.boxes, sequence.boxes)
    lost = run.states == TrackState.LOST
    tracking = run.states == TrackState.TRACKING
    success, precision = _curves(sequence, run)
    scores = {
        "auc": float(success.mean()),
        "precision": float(precision[20]),
        "silent_wrong": measures.mean(~lost & (overlaps == 0)),
        "false_lost": measures.mean((lost & (overlaps > 0.5))[sequence.scored]),
        "milliseconds": measures.mean(run.seconds[run.events == Event.TRACKED]) * 1000,
        "held": measures.mean((~lost & (overlaps > measures.HELD))[sequence.visible]),
        "right_tracking": measures.mean((tracking & (overlaps > measures.HELD))[sequence.visible]),
        "wrong_tracking": measures.mean(tracking & (overlaps == 0)),
    }
    if jittered := [_auc(sequence, each) for protocol, each in runs.items() if protocol.jitter]:
        scores["jittered_auc"] = measures.mean(jittered)
    if RESETS in runs:
        counted = measures.accuracy_frames(runs[RESETS]) & sequence.visible
        scores["accuracy"] = measures.mean(runs[RESETS].overlaps[counted])
        scores["failures"] = float((runs[RESETS].events == Event.FAILED).sum())
    return scores


def _confidence_figures(passes: list[tuple[Sequence, Trajectory]]) -> tuple[Summary, Summary]:
    """The long-term measures. A start is the truth itself, so it says nothing of the confidence."""
    tracked = np.concatenate([run.events == Event.TRACKED for _, run in passes])
    confidence = np.concatenate([run.confidence for _, run in passes])[tracked]
    overlaps = np.concatenate([box_overlaps(run.boxes, s.boxes) for s, run in passes])[tracked]
    on_target = overlaps > measures.ON_TARGET
    thresholds = np.unique(np.quantile(np.r_[confidence, 0], np.linspace(0, 1, 100)))
    curves = measures.long_term_curves(
        [
            (
                run.overlaps,
                np.where(run.events == Event.TRACKED, run.confidence, 0),
                s.visible.sum(),
            )
            for s, run in passes
        ],
        thresholds,
    )
    best = curves[:, curves[2].argmax()].tolist()
    figures = dict(zip(("tracking_precision", "tracking_recall", "f_score"), best, strict=True))
    figures["auroc"] = measures.auroc(confidence, on_target)
    figures["sure_right"] = measures.mean(on_target[confidence >= measures.HIGH_CONFIDENCE])
    calibration = measures.calibration(confidence, on_target)
    return figures, {"long_term": curves.tolist(), "calibration": calibration.tolist()}


def _attribute_aucs(passes: list[tuple[Sequence, Trajectory]]) -> dict[str, float]:
    aucs: dict[str, list[float]] = {}
    for sequence, run in passes:
        for name, frames in sequence.attributes.items():
            if (frames & sequence.visible).any():
                aucs.setdefault(name, []).append(_auc(sequence, run, frames))
    return {name: measures.mean(aucs[name]) for name in sorted(aucs)}


def _intervals(sequences: list[Sequence], rows: list[dict[str, float]]) -> Summary:
    groups = [each.group or each.name for each in sequences]
    bounds = {key: measures.bootstrap([row[key] for row in rows], groups) for key in rows[0]}
    return {key: dict(zip(("mean", "low", "high"), bounds[key], strict=True)) for key in bounds}


def _tracker_summary(sequences: list[Sequence], runs: Mapping[str, Runs]) -> Summary:
    scores = {s.name: sequence_scores(s, runs[s.name]) for s in sequences}
    passes = [(s, runs[s.name][ONE_PASS]) for s in sequences]
    pooled, curves = _confidence_figures(passes)
    success, precision = zip(*(_curves(s, run) for s, run in passes), strict=True)
    curves["success"] = np.mean(success, axis=0).tolist()
    curves["precision"] = np.mean(precision, axis=0).tolist()
    if with_resets := [each[RESETS] for each in runs.values() if RESETS in each]:
        expected = measures.expected_overlap_curve(with_resets)
        pooled["eao"] = measures.expected_average_overlap(expected)
        pooled["total_failures"] = sum(row["failures"] for row in scores.values())
        curves["expected_overlap"] = expected.tolist()
    return {
        "means": _intervals(sequences, list(scores.values())),
        "pooled": pooled,
        "attributes": _attribute_aucs(passes),
        "sequences": scores,
        "curves": curves,
    }


def summarise(sequences: list[Sequence], results: Results) -> Summary:
    """Everything that the reports show, in the shape of `summary.json`."""
    trackers = {name: _tracker_summary(sequences, runs) for name, runs in results.items()}
    differences = []
    for first, second in itertools.combinations(trackers, 2):
        a = trackers[first]["sequences"]
        b = trackers[second]["sequences"]
        rows = [{key: a[name][key] - b[name][key] for key in a[name]} for name in a]
        differences.append({"first": first, "second": second, "means": _intervals(sequences, rows)})
    return {"format_version": FORMAT_VERSION, "trackers": trackers, "differences": differences}
