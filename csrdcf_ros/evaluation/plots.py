"""The field's usual plots, through the optional Matplotlib."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from csrdcf_ros.evaluation.measures import OVERLAP_THRESHOLDS, PIXEL_THRESHOLDS
from csrdcf_ros.evaluation.summary import Summary

_AXES = {
    "success": ("overlap threshold", "share of frames above it"),
    "precision": ("centre error threshold (px)", "share of frames within it"),
    "long_term": ("tracking recall", "tracking precision"),
    "calibration": ("confidence", "share of frames on target"),
    "expected_overlap": ("frames since a start", "expected overlap"),
    "accuracy_robustness": ("failures per sequence", "accuracy"),
}


def _lines(tracker: Summary) -> Iterator[tuple[str, Any, Any, str]]:
    """Each plot's name, with this tracker's x, y and headline figure."""
    curves = tracker["curves"]
    pooled = tracker["pooled"]
    means = {key: bounds["mean"] for key, bounds in tracker["means"].items()}
    yield "success", OVERLAP_THRESHOLDS, curves["success"], f"AUC {means['auc']:.3f}"
    yield "precision", PIXEL_THRESHOLDS, curves["precision"], f"{means['precision']:.3f} at 20 px"
    precision, recall, _ = curves["long_term"]
    yield "long_term", recall, precision, f"F {pooled['f_score']:.3f}"
    scores, shares = ([row[column] for row in curves["calibration"]] for column in (0, 1))
    yield "calibration", scores, shares, f"AUROC {pooled['auroc']:.3f}"
    if expected := curves.get("expected_overlap"):
        headline = f"EAO {pooled['eao']:.3f}"
        yield "expected_overlap", range(1, len(expected)), expected[1:], headline
        yield "accuracy_robustness", [means["failures"]], [means["accuracy"]], headline


def write_plots(summary: Summary, folder: Path) -> None:
    plots: dict[str, Any] = {}
    for name, tracker in summary["trackers"].items():
        # Matplotlib reads $...$ as mathematics, and hides a label that starts with an underscore.
        label = " " + name.replace("$", r"\$")
        for plot, x, y, headline in _lines(tracker):
            if plot not in plots:
                plots[plot] = Figure((5, 4), tight_layout=True).subplots()
            plots[plot].plot(x, y, "o-" if len(x) < 15 else "-", label=f"{label} ({headline})")
    plots["calibration"].plot((0, 1), (0, 1), ":", color="grey")
    for plot, axes in plots.items():
        axes.set(xlabel=_AXES[plot][0], ylabel=_AXES[plot][1], ylim=(0, 1.02))
        axes.grid(alpha=0.3)
        axes.legend()
        axes.figure.savefig(folder / f"{plot}.png", dpi=110)
