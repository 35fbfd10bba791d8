"""What the two fits share: the folds, and the report of a fit on videos that it has not seen."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from common import show  # isort: split

import numpy as np

from csrdcf_ros.evaluation.measures import auroc
from csrdcf_ros.evaluation.sequence import Sequence

FOLDS = 5


class Rows(NamedTuple):
    """One for each observation. Every run counts the same, however long it is."""

    features: np.ndarray
    is_right: np.ndarray
    shares: np.ndarray
    sets: np.ndarray
    folds: np.ndarray  # all the runs on one video fall into one

    @classmethod
    def of(cls, trials: list[tuple[Path, Sequence]], tables: list[np.ndarray]) -> "Rows":
        """Each table is of one run, with the label in its last column."""
        lengths = [len(table) for table in tables]
        rows = np.concatenate(tables)
        videos = [
            str(t.media[0].parent if isinstance(t.media, list) else t.media) for _, t in trials
        ]
        return cls(
            features=rows[:, :-1],
            is_right=rows[:, -1] > 0,
            shares=1 / np.repeat(lengths, lengths),
            sets=np.repeat([path.name for path, _ in trials], lengths),
            folds=np.repeat(np.unique(videos, return_inverse=True)[1] % FOLDS, lengths),
        )

    def where(self, chosen: np.ndarray) -> "Rows":
        return Rows(*(column[chosen] for column in self))

    def log_loss(self, log_odds: np.ndarray) -> float:
        losses = np.logaddexp(0, log_odds) - self.is_right * log_odds
        return float(np.average(losses, weights=self.shares))


def show_out_of_fold(
    rows: Rows,
    fit: Callable[[Rows], np.ndarray],
    predict: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> None:
    """`predict` gives log odds, from the fitted weights and the features."""
    log_odds = np.zeros(len(rows.features))
    for fold in np.unique(rows.folds):
        is_unseen = rows.folds == fold
        log_odds[is_unseen] = predict(fit(rows.where(~is_unseen)), rows.features[is_unseen])
    table = []
    for name in np.unique(rows.sets):
        own = rows.where(rows.sets == name)
        scores = log_odds[rows.sets == name]
        table.append(
            [name, 1 - own.is_right.mean(), auroc(scores, own.is_right), own.log_loss(scores)]
        )
    show("Out of fold", ["set", "wrong", "AUROC", "log loss"], table)
