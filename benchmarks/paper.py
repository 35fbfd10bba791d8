"""The paper's experiments, with the `paper` preset. It resumes after Ctrl-C."""

import argparse
from pathlib import Path

from common import show  # isort: split

import numpy as np
from stages import show_steps

from csrdcf_ros import Box, TrackerConfig
from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.dcf.constrained_filter import ideal_response
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.region import View
from csrdcf_ros.evaluation import measures
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.evaluation.overlap import region_overlap
from csrdcf_ros.evaluation.protocols import ONE_PASS, RESETS, Protocol
from csrdcf_ros.evaluation.runner import run_all
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.evaluation.summary import summarise
from csrdcf_ros.evaluation.trackers import TrackerSpec
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.kernels.interface import CHANNELS, buffer

UNWEIGHTED = {"use_channel_weights": False}
NO_MASK = {"mask": "none", "admm_iterations": 0}
ABLATIONS = {
    "whole": {},
    "no channel weights": UNWEIGHTED,
    "box for the mask": {"mask": "box"},
    "both": UNWEIGHTED | {"mask": "box"},
    "masked closed form, no weights": UNWEIGHTED | {"admm_iterations": 0},
    "no mask, no weights": UNWEIGHTED | NO_MASK,
}


def variant(name: str, changes: dict[str, object]) -> TrackerSpec:
    return TrackerSpec(name, TrackerConfig.preset("paper", **changes))


def ablations(sequences: list[Sequence], output: Path) -> None:
    specs = [variant(*each) for each in ABLATIONS.items()]
    summary = summarise(sequences, run_all(specs, sequences, lambda _: [ONE_PASS, RESETS], output))
    rows = []
    for (name, each), pair in zip(
        summary["trackers"].items(), [None, *summary["differences"]], strict=False
    ):
        means = [each["means"][key]["mean"] for key in ("failures", "accuracy", "auc")]
        more = pair and "{:+.2f} to {:+.2f}".format(
            *(-pair["means"]["failures"][end] for end in ("high", "low"))
        )
        rows.append([name, each["pooled"]["eao"], *means, more or ""])
    show("Ablations", ["tracker", "EAO", "failures", "accuracy", "AUC", "more failures, 95%"], rows)


def convergence(sequences: list[Sequence], output: Path) -> None:
    """The squared error of the constrained filter on each first frame, scaled to 0..1."""
    steps, curves, kernels = [0, 1, 2, 3, 4, 6, 10, 20], [], load_kernels()
    for sequence in sequences:
        view, costs = View(Frame(next(sequence.frames())), kernels, 1, 0), []
        for iterations in steps:
            config = TrackerConfig.preset("paper", admm_iterations=iterations)
            model = Model(config, view, Pose.of(Box(*sequence.boxes[0])), None)
            ideal = np.fft.fftshift(
                np.fft.irfft2(ideal_response(config.grid_size, config.response_sigma))
            )
            response, cost = buffer(*ideal.shape), 0.0
            for only in np.eye(CHANNELS, dtype=np.float32)[model.region.used > 0]:
                kernels.correlate(model.first.spectrum, model.filter.model, only, response)
                cost += np.square(response - ideal).sum()
            costs.append(cost)
        curves.append([(costs - np.min(costs)) / np.ptp(costs), np.divide(costs, costs[0])])
    names = "scaled to 0..1, as in the paper", "as a part of the first"
    rows = [
        [name, *(f"{v:.2f}" for v in row)]
        for name, row in zip(names, np.mean(curves, axis=0), strict=True)
    ]
    show("Cost after each number of iterations", ["cost", *map(str, steps)], rows)


def region(sequences: list[Sequence], output: Path) -> None:
    """The grid grows with the region, so that the target keeps about the same cells."""
    grids = {1: 24, 2: 36, 3: 50, 4: 64}
    specs = [
        variant(f"{name} {padding}", {"padding": padding, "grid_size": grid} | changes)
        for padding, grid in grids.items()
        for name, changes in (("constrained", {}), ("unconstrained", NO_MASK))
    ]
    summary = summarise(sequences, run_all(specs, sequences, lambda _: [ONE_PASS], output))
    aucs = [each["means"]["auc"]["mean"] for each in summary["trackers"].values()]
    rows = [[padding + 1, *aucs[2 * index : 2 * index + 2]] for index, padding in enumerate(grids)]
    show(
        "AUC by the size of the search region",
        ["region, in boxes", "constrained", "unconstrained"],
        rows,
    )


def slanted_starts(sequence: Sequence) -> list[Protocol]:
    """Frames whose truth fills under 60% of its bounds, at least 30 apart."""
    starts: list[int] = []
    for index, corners in enumerate(
        sequence.regions[:-30] if sequence.regions.shape[1] == 8 else ()
    ):
        points = corners.reshape(4, 2)
        bounds = Box.between(points.min(axis=0), points.max(axis=0))
        if region_overlap(bounds, corners, bounds) < 0.6 and (
            not starts or index >= starts[-1] + 30
        ):
            starts.append(index)
    return [Protocol(rotated=rotated, first=first) for first in starts for rotated in (True, False)]


def rotated(sequences: list[Sequence], output: Path) -> None:
    specs = [variant("whole", {}), variant("box for the mask", {"mask": "box"})]
    chosen = [sequence for sequence in sequences if slanted_starts(sequence)]
    results, rows = run_all(specs, chosen, slanted_starts, output), []
    for name, is_rotated in (("whole", True), ("box for the mask", True), ("whole", False)):
        overlaps = [
            run.overlaps[protocol.first + 1 :]
            for runs in results[name].values()
            for protocol, run in runs.items()
            if protocol.rotated == is_rotated
        ]
        kept, lengths = [np.r_[each, 0].argmin() for each in overlaps], list(map(len, overlaps))
        figures = (
            sum(kept) / sum(lengths),
            np.average(kept, weights=lengths),
            measures.mean(np.concatenate(overlaps)),
        )
        rows.append([name, "corners" if is_rotated else "upright box", len(overlaps), *figures])
    show(
        "Starts on slanted targets",
        ["tracker", "given", "starts", "part tracked", "frames tracked", "overlap"],
        rows,
    )


def timing(sequences: list[Sequence], output: Path) -> None:
    show_steps(sequences, "paper")


def main() -> None:
    experiments = {
        each.__name__: each for each in (ablations, convergence, region, rotated, timing)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequences", type=Path)
    parser.add_argument("--only", choices=list(experiments))
    parser.add_argument("--output", type=Path, default=Path("out/paper"))
    arguments = parser.parse_args()
    sequences = find_sequences(arguments.sequences)
    for name in [arguments.only] if arguments.only else experiments:
        experiments[name](sequences, arguments.output)


if __name__ == "__main__":
    main()
