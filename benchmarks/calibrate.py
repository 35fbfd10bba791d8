"""Scores the confidence's weights, and fits new ones, on runs that are harder than one pass.

Each sequence is also played backwards and at a third of its frame rate. The fit is on one half
of the sequences and scored on the other. It is advice, not a recipe: the weights steer the tracker,
so its remaining mistakes are those that they miss, and a fit to those alone forgets the rest.
"""

import argparse
from pathlib import Path

from common import show  # isort: split

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from tqdm import tqdm

from csrdcf_ros import Box, Tracker
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.evaluation.measures import ON_TARGET, auroc
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.identity.confidence import WEIGHTS


def observe(sequence: Sequence) -> np.ndarray:
    """A row for each frame: the evidence, and whether the box was on target."""
    frames, order, rows = list(sequence.frames()), np.arange(len(sequence)), []
    for indices in (order, order[::-1], order[::3]):
        first, *rest = indices[sequence.visible[indices].argmax() :]
        tracker = Tracker()
        tracker.init(frames[first], sequence.boxes[first])
        for index in rest:
            overlap = tracker.update(frames[index]).box.overlap(
                Box(*np.nan_to_num(sequence.boxes[index]))
            )
            rows.append([*tracker.inspect().evidence, overlap > ON_TARGET])
    return np.array(rows)


def loss(weights: np.ndarray, rows: np.ndarray) -> float:
    log_odds = rows[:, :-1] @ weights
    return float(np.mean(np.logaddexp(0, log_odds) - rows[:, -1] * log_odds))


def fit(rows: np.ndarray) -> np.ndarray:
    """More evidence may never lower the confidence."""
    return minimize(
        loss, WEIGHTS, (rows,), bounds=[(None, None)] + [(0, None)] * (len(WEIGHTS) - 1)
    ).x


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequences", type=Path)
    seen = [
        observe(each) for each in tqdm(find_sequences(parser.parse_args().sequences), disable=None)
    ]
    halves = np.concatenate(seen[::2]), np.concatenate(seen[1::2])
    fitted, table = [fit(half) for half in halves], []
    for name, rows, other in zip(("even", "odd"), halves, fitted[::-1], strict=True):
        for source, weights in (("ours", np.array(WEIGHTS)), ("fitted on the other half", other)):
            scores = expit(rows[:, :-1] @ weights)
            table.append([name, source, auroc(scores, rows[:, -1] > 0), loss(weights, rows)])
    show("Before smoothing over time", ["sequences", "weights", "AUROC", "log loss"], table)
    rows = [list(row) for row in zip(WEIGHTS._fields, WEIGHTS, *fitted, strict=True)]
    show("Weights", ["evidence", "ours", "fitted on even", "fitted on odd"], rows)


if __name__ == "__main__":
    main()
