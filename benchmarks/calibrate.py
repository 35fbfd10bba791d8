"""Fits the weights of the confidence, and scores them on videos that the fit has not seen.

The weights steer the tracker, so its own runs hold only the mistakes that they miss. Each trial is
therefore also run by a credulous tracker, which believes whatever is visible and fails often.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

from common import show  # isort: split

import numpy as np
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.special import expit
from tqdm import tqdm

from csrdcf_ros import Box, Tracker
from csrdcf_ros.evaluation.datasets import find_trials
from csrdcf_ros.evaluation.measures import ON_TARGET, auroc
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.identity.confidence import weights as fitted
from csrdcf_ros.identity.confidence.features import Clues

CREDULOUS = Clues(3.0, *[0.0] * (len(Clues._fields) - 1))
FOLDS, RIDGE = 5, 0.002


def observe(trial: Sequence) -> np.ndarray:
    """A row for each frame of both runs: the smoothed features, and whether it was on target."""
    runs = [(weights, Tracker(), []) for weights in (fitted.IDENTITY, CREDULOUS)]
    first = trial.visible.argmax()
    for index, frame in enumerate(trial.frames()):
        truth = Box(*np.nan_to_num(trial.boxes[index]))
        for weights, tracker, rows in runs:
            with mock.patch.object(fitted, "IDENTITY", weights):
                if index == first:
                    tracker.init(frame, truth)
                elif index > first:
                    on_target = tracker.update(frame).box.overlap(truth) > ON_TARGET
                    rows.append([*tracker.clues(), on_target])
    tables = [np.array(rows) for *_, rows in runs]
    for table in tables:
        values = table[:, :-1]
        values[:] = lfilter([0.5], [1, -0.5], values, axis=0, zi=values[:1] / 2)[0]
    return np.concatenate(tables)


def log_loss(log_odds: np.ndarray, right: np.ndarray, shares: np.ndarray) -> float:
    return float(np.average(np.logaddexp(0, log_odds) - right * log_odds, weights=shares))


def fit(values: np.ndarray, right: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Logistic regression in which no feature may speak against the target."""
    ridge, shares = RIDGE * values.var(axis=0), shares / shares.sum()

    def cost(weights: np.ndarray) -> tuple[float, np.ndarray]:
        log_odds = values @ weights
        slope = values.T @ (shares * (expit(log_odds) - right)) + 2 * ridge * weights
        return log_loss(log_odds, right, shares) + ridge @ weights**2, slope

    bounds = [(None, None)] + [(0, None)] * (len(ridge) - 1)
    return minimize(cost, np.zeros(len(ridge)), jac=True, bounds=bounds).x


def fit_and_show(found: list[tuple[Path, Sequence]], tables: list[np.ndarray], in_use: Any) -> None:
    """Every trial counts the same, and all those of one video fall into one fold."""
    lengths, rows = [len(table) for table in tables], np.concatenate(tables)
    videos = [str(t.media[0].parent if isinstance(t.media, list) else t.media) for _, t in found]
    folds = np.repeat(np.unique(videos, return_inverse=True)[1] % FOLDS, lengths)
    sets = np.repeat([path.name for path, _ in found], lengths)
    values, right, shares = rows[:, :-1], rows[:, -1] > 0, 1 / np.repeat(lengths, lengths)
    unseen = np.zeros(len(rows))
    for fold in np.unique(folds):
        seen = folds != fold
        unseen[~seen] = values[~seen] @ fit(values[seen], right[seen], shares[seen])

    table = []
    for name in np.unique(sets):
        for source, log_odds in (
            ("out of fold", unseen),
            ("in use", values @ in_use),
        ):
            scores, labels, parts = (each[sets == name] for each in (log_odds, right, shares))
            figures = 1 - labels.mean(), auroc(scores, labels), log_loss(scores, labels, parts)
            table.append([name, source, *figures])
    show("The features alone", ["set", "weights", "wrong", "AUROC", "log loss"], table)
    weights = zip(
        in_use._fields,
        in_use,
        fit(values, right, shares),
        strict=True,
    )
    show("Weights", ["feature", "in use", "fitted on all"], [list(row) for row in weights])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--starts", type=int, default=3)
    arguments = parser.parse_args()
    found = [
        (path, each) for path in arguments.sets for each in find_trials([path], arguments.starts)
    ]
    trials = [trial for _, trial in found]
    with ProcessPoolExecutor() as pool:
        tables = list(tqdm(pool.map(observe, trials), total=len(trials), disable=None))

    fit_and_show(found, tables, fitted.IDENTITY)


if __name__ == "__main__":
    main()
