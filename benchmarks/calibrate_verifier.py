"""Fits the weights of the verifier's answers, and scores them out of fold."""

import argparse
import itertools
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

from fitting import Rows, show_out_of_fold  # isort: split

import numpy as np
from common import show
from scipy.optimize import minimize
from scipy.special import expit
from tqdm import tqdm

from csrdcf_ros import Box, Tracker, TrackerConfig
from csrdcf_ros.core.timebase import NOMINAL_RATE
from csrdcf_ros.evaluation.datasets import find_trials
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.fusion import loop, verdict

HELD = 0.2  # the IoU from which a mask's box is on the target
RIDGE = 0.002


def observe(trial: Sequence) -> np.ndarray:
    """A row for each mask: its features, and whether it was on the target."""
    tracker, first = (
        Tracker(TrackerConfig.preset("verified", verifier_threads=1)),
        trial.visible.argmax(),
    )
    take, describe, rows, times = loop.SlowLoop._take, verdict.describe, [], []

    def taking(self: Any, asked: Any, *rest: Any) -> None:
        times.append(asked.inputs.time)
        take(self, asked, *rest)

    def describing(answer: Any, seen: Any, *rest: Any) -> verdict.Features:
        truth = Box(*np.nan_to_num(trial.boxes[first + round(times[-1] * NOMINAL_RATE)]))
        features = describe(answer, seen, *rest)
        rows.append([*features, seen.pose.box.overlap(truth) > HELD])
        return features

    with (
        mock.patch.object(loop.SlowLoop, "_take", taking),
        mock.patch.object(verdict, "describe", describing),
    ):
        images = itertools.islice(trial.frames(), first, None)
        tracker.init(next(images), Box(*trial.boxes[first]))
        for image in images:
            tracker.update(image)
    return np.reshape(rows, (-1, len(verdict.WEIGHTS) + 1))


def fit(rows: Rows) -> np.ndarray:
    """Logistic regression in which no feature may speak against the target."""
    ridge = RIDGE * rows.features.var(axis=0)
    shares = rows.shares / rows.shares.sum()

    def cost(weights: np.ndarray) -> tuple[float, np.ndarray]:
        log_odds = rows.features @ weights
        errors = shares * (expit(log_odds) - rows.is_right)
        slope = errors @ rows.features + 2 * ridge * weights
        return rows.log_loss(log_odds) + ridge @ weights**2, slope

    bounds = [(None, None)] + [(0, None)] * (len(ridge) - 1)
    return minimize(cost, np.zeros(len(ridge)), jac=True, bounds=bounds).x


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--length", type=int, default=300)
    arguments = parser.parse_args()
    found = [(path, each) for path in arguments.sets for each in find_trials([path], 1)]
    with ProcessPoolExecutor() as pool:
        runs = pool.map(observe, [trial.shortened(arguments.length) for _, trial in found])
        tables = list(tqdm(runs, total=len(found), disable=None))
    rows = Rows.of(found, tables)
    show_out_of_fold(rows, fit, lambda weights, features: features @ weights)
    weights = zip(verdict.WEIGHTS._fields, verdict.WEIGHTS, fit(rows), strict=True)
    show("Weights", ["feature", "in use", "fitted on all"], [list(row) for row in weights])


if __name__ == "__main__":
    main()
