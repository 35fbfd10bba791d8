"""Runs us beside OpenCV's CSRT, KCF and TrackerNano, frame by frame on one thread.

Gives the speed ratio, the median and 99th-percentile time, memory, time per stage, and a plot.
"""

import argparse
import itertools
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from common import show  # isort: split

import cv2
import numpy as np
from matplotlib.figure import Figure
from planted import START, walk
from stages import show_stages
from tqdm import tqdm

from csrdcf_ros import Box, Tracker, TrackerConfig, TrackState
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.evaluation.measures import ON_TARGET, success_curve
from csrdcf_ros.evaluation.overlap import box_overlaps
from csrdcf_ros.evaluation.protocols import ONE_PASS, Run
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.evaluation.trackers import TrackerSpec
from csrdcf_ros.evaluation.trajectory import Event

SIZES, RESIZED_FRAMES = ((3840, 2160), (640, 480)), 32


def specs(nano_models: Path | None) -> list[TrackerSpec]:
    names = ["csrt", "kcf", "default", "fast", "paper"] + ["nano"] * bool(nano_models)
    named = [TrackerSpec.named(name, nano_models) for name in names]
    return [*named, TrackerSpec("default on NumPy", TrackerConfig(backend="numpy"))]


def resident_megabytes() -> float:
    return int(Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]) / 1024


def megabytes_per_target(spec: TrackerSpec) -> float:
    """What each further target adds to a process, once the shared tables exist."""
    images, trackers, used = walk(3)[0], [], []
    for _ in range(41):
        trackers.append(spec.create())
        trackers[-1].init(images[0], START)
        for image in images[1:]:
            trackers[-1].update(image)
        used.append(resident_megabytes())
    return (used[-1] - used[20]) / 20


def cost_of_4k(sequences: list[Sequence]) -> list[float]:
    """Milliseconds for the first frames of each video scaled to 4K and to 640x480, side by side."""
    seconds = np.zeros(2)
    for sequence in sequences:
        trackers = Tracker(), Tracker()
        for index, frame in enumerate(itertools.islice(sequence.frames(), RESIZED_FRAMES + 1)):
            height, width = frame.shape[:2]
            # Both are made first, and each goes first in turn, so that both meet the same caches.
            images = [cv2.resize(frame, size) for size in SIZES]
            for side in (0, 1) if index % 4 < 2 else (1, 0):
                if not index:
                    zoom = SIZES[side][0] / width, SIZES[side][1] / height
                    trackers[side].init(images[side], Box(*sequence.boxes[0]).scaled(*zoom))
                    continue
                began = time.process_time()
                trackers[side].update(images[side])
                seconds[side] += time.process_time() - began
    return list(seconds * 1000 / RESIZED_FRAMES / len(sequences))


def plot(table: list[list], path: Path) -> None:
    axes = Figure((5, 4), tight_layout=True).subplots()
    for name, auc, ratio, *_ in table:
        axes.plot(ratio, auc, "o")
        rise = -14 if "NumPy" in name else 6
        axes.annotate(name, (ratio, auc), (0, rise), textcoords="offset points", ha="center")
    axes.set(xscale="log", xlabel="speed, in multiples of CSRT's", ylabel="AUC")
    axes.margins(0.15)
    axes.grid(alpha=0.3, which="both")
    path.parent.mkdir(parents=True, exist_ok=True)
    axes.figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--nano-models", type=Path, help="a folder, to run TrackerNano too")
    parser.add_argument("--frames", type=int, help="stop each sequence early")
    parser.add_argument("--plot", type=Path, default=Path("out/speed.png"))
    arguments = parser.parse_args()
    sequences = [each for folder in arguments.sets for each in find_sequences(folder)]
    trackers = specs(arguments.nano_models)

    frames: list[list[np.ndarray]] = [[] for _ in trackers]
    aucs: list[list[float]] = [[] for _ in trackers]
    for sequence in tqdm(sequences, disable=None):
        runs, part = [Run(each, sequence, ONE_PASS) for each in trackers], slice(arguments.frames)
        for index, frame in enumerate(itertools.islice(sequence.frames(), arguments.frames)):
            for run in runs:
                run.step(index, frame)
        for run, rows, scores in zip(runs, frames, aucs, strict=True):
            done = run.trajectory
            overlaps = box_overlaps(done.boxes, sequence.boxes)
            on_target = (overlaps > ON_TARGET) & (done.events == Event.TRACKED)
            rows.append(
                np.c_[done.seconds * 1000, on_target, done.states == TrackState.TRACKING][part]
            )
            scores.append(success_curve(overlaps[part][sequence.visible[part]]).mean())

    table = []
    theirs = np.concatenate(frames[0])
    for spec, rows, scores in zip(trackers, frames, aucs, strict=True):
        ours = np.concatenate(rows)
        both = (ours[:, 1] * theirs[:, 1]) > 0
        ratio, auc = theirs[both, 0].sum() / ours[both, 0].sum(), np.mean(scores)
        median, slow = np.percentile(ours[ours[:, 1] * ours[:, 2] > 0, 0], (50, 99))
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            memory = fresh.submit(megabytes_per_target, spec).result()
        table.append([spec.name, auc, ratio, median, slow, slow / median, memory])
    head = ["tracker", "AUC", "times CSRT", "median ms", "99% ms", "99% / median", "MB a target"]
    show("Speed while tracking", head, table)
    plot(table, arguments.plot)
    large, small = cost_of_4k(sequences)
    show("The size of the frame", ["4K ms", "640x480 ms", "ratio"], [[large, small, large / small]])
    show_stages(sequences, "default")


if __name__ == "__main__":
    main()
