"""Where a frame's time goes: by the paper's steps, and by kernel against its arithmetic."""

import argparse
import contextlib
import itertools
import math
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest import mock

from common import show  # isort: split

import numpy as np

from csrdcf_ros import Tracker, TrackerConfig
from csrdcf_ros.dcf.channel_reliability import ChannelReliability
from csrdcf_ros.dcf.colour_model import ColourModel
from csrdcf_ros.dcf.constrained_filter import ConstrainedFilter
from csrdcf_ros.dcf.scale_filter import ScaleFilter
from csrdcf_ros.dcf.spatial_reliability import SpatialReliability
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.identity import target_tracker
from csrdcf_ros.identity.candidates import Candidates
from csrdcf_ros.identity.frame_input import Preprocessor
from csrdcf_ros.identity.target_tracker import TargetTracker
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.kernels.interface import CHANNELS, Array

FRAMES = 60  # of each sequence
STEPS = {
    "camera motion and light": [(Preprocessor, "take")],
    "translation": [
        (Candidates, "locate"),
        (ChannelReliability, "detect"),
    ],
    "scale, training sample, identity": [
        (TargetTracker, "_predict"),
        (target_tracker, "select"),
        (target_tracker, "decide"),
        (TargetTracker, "_update_appearance"),
    ],
    "reliability map": [(ColourModel, "update"), (SpatialReliability, "estimate")],
    "ADMM": [(ConstrainedFilter, "solve")],
    "filter and weight update": [(ChannelReliability, "update"), (ConstrainedFilter, "update")],
    "scale update": [(ScaleFilter, "update")],
}


def transform(spectrum: Array) -> float:
    cells = len(spectrum) ** 2
    return CHANNELS * 2.5 * cells * math.log2(cells)


def hog(pixels: int, planes: int) -> float:
    """Gradients, orientation and votes for a pixel; normalisation for a cell."""
    return pixels * (6 * planes + 9 + 8) + pixels / 16 * (4 * 18 + 27 + 12 * 18)


# Floating-point operations of one call, from its arguments.
OPERATIONS: dict[str, Callable[..., float]] = {
    "sample": lambda *a: 13 * a[4].size,
    "quantise": lambda patch, _: 1.5 * patch.size,
    "features": lambda patch, *a: (
        hog(patch[0].size, len(patch)) + 3.5 * patch.size + 60 * a[1].size
    ),
    "transform": lambda _, out: transform(out),
    "correlate": lambda spectrum, *a: 5 * spectrum.size + transform(spectrum) / CHANNELS,
    "centre_peak": lambda spectrum, *a: 5 * spectrum.size + transform(spectrum) / CHANNELS,
    "shift": lambda spectrum, *_: 3 * spectrum.size,
    "weigh": lambda response, _, columns, *a: (columns + 30) * response.size,
    "stripes": lambda *a: a[3] * len(a[5]) + 26 * a[8].size,
    "best_product": lambda _, count, vector: 2 * count * np.count_nonzero(vector),
    "channel_peaks": lambda spectrum, *_: 11 * spectrum.size + transform(spectrum),
    "learn_filter": lambda f, *a: (a[3][0] + (a[2] is None)) * (10 * f.size + 2 * transform(f)),
    "blend": lambda model, *_: 3 * model.size,
    "peaks": lambda response: 4 * response.size,
    "histograms": lambda colours, *a: 4 * colours.size + a[3].size,
    "likelihood": lambda colours, *a: colours.size + 3 * a[1].size,
    "infer": lambda likelihood, *a: (9 + 57 * a[1]) * likelihood.size,
    "contrast": lambda colours, _, model, weights: colours.size + 3 * model.size + 2 * weights.size,
    "segment": lambda posterior, *_: 6 * posterior.size,
    "narrow": lambda possible, *_: 8 * possible.size,
    "shape_fit": lambda *a: (
        a[2] * (9 * 16 * a[3].size + hog(16 * a[3].size, 1) + (2 * len(a[3]) + 6) * a[4][0].size)
    ),
    "shape_learn": lambda spectrum, *_: 5 * spectrum.size,
    "match": lambda *a: 2 * a[3].size + 14 * a[4].size,
    "shrink": lambda patch, *_: 4 * patch.size,
    "flow": lambda *a: len(a[4]) * 192 * (14 + 4 * 14),
    "consensus": lambda matches, *_: 28 * len(matches) ** 2,
    "depths": lambda *a: 11 * a[2].size,
    "depth_counts": lambda metres, *_: 5 * metres.size,
    "depth_gate": lambda metres, *_: 12 * metres.size,
}


def peak_rate() -> float:
    """Operations a second in a large matrix product, which is about all that a core can do."""
    matrix, times = np.ones((1024, 1024), np.float32), []
    for _ in range(8):
        began = time.perf_counter()
        matrix @ matrix
        times.append(time.perf_counter() - began)
    return 2 * 1024**3 / min(times)


class Clock:
    """Adds up the time of wrapped calls; one inside another counts for the outer."""

    def __init__(self) -> None:
        self.seconds: Counter[str] = Counter()
        self.operations: Counter[str] = Counter()
        self.running = False

    def wrap(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any, **named: Any) -> Any:
            if not self.running:
                return function(*arguments, **named)
            self.running, began = False, time.perf_counter()
            result = function(*arguments, **named)
            self.seconds[name] += time.perf_counter() - began
            self.operations[name] += OPERATIONS.get(name, lambda *_: 0)(*arguments)
            self.running = True
            return result

        return timed


def measure(sequences: list[Sequence], preset: str, clock: Clock) -> tuple[int, float]:
    """The number of frames, and their seconds in all."""
    count, seconds = 0, 0.0
    for sequence in sequences:
        tracker, frames = Tracker(TrackerConfig.preset(preset)), sequence.frames()
        tracker.init(next(frames), sequence.boxes[0])
        for frame in itertools.islice(frames, FRAMES):
            clock.running, began = True, time.perf_counter()
            tracker.update(frame)
            clock.running, count, seconds = False, count + 1, seconds + time.perf_counter() - began
    return count, seconds


def show_steps(sequences: list[Sequence], preset: str) -> None:
    clock = Clock()
    with contextlib.ExitStack() as stack:
        for name, methods in STEPS.items():
            for owner, method in methods:
                stack.enter_context(
                    mock.patch.object(owner, method, clock.wrap(name, getattr(owner, method)))
                )
        count, seconds = measure(sequences, preset, clock)
    rows = [
        [name, round(clock.seconds[name] / count * 1e6), f"{clock.seconds[name] / seconds:.0%}"]
        for name in STEPS
    ]
    show(
        f"Steps of {preset}: {seconds / count * 1e3:.2f} ms a frame", ["step", "µs", "share"], rows
    )


def show_stages(sequences: list[Sequence], preset: str) -> None:
    show_steps(sequences, preset)
    clock, kernels, peak = Clock(), load_kernels("compiled"), peak_rate()
    timed = SimpleNamespace(
        **{name: clock.wrap(name, getattr(kernels, name)) for name in OPERATIONS}
    )
    with mock.patch("csrdcf_ros.tracker.load_kernels", return_value=timed):
        count, _ = measure(sequences, preset, clock)
    totals = [
        (name, seconds, clock.operations[name]) for name, seconds in clock.seconds.most_common()
    ]
    totals.append(("all", clock.seconds.total(), clock.operations.total()))
    rows = [
        [
            name,
            round(seconds / count * 1e6),
            f"{work / count / 1e6:.2f}",
            f"{work / seconds / peak:.0%}",
        ]
        for name, seconds, work in totals
    ]
    title = f"Kernels of {preset}, on a core that peaks at {peak / 1e9:.0f} GFLOP/s"
    show(title, ["kernel", "µs", "MFLOP", "of the peak"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequences", type=Path)
    parser.add_argument("--preset", default="default")
    options = parser.parse_args()
    show_stages(find_sequences(options.sequences), options.preset)
