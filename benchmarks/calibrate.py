"""Fits the scorer, writes its weights into the package, and scores it out of fold.

Weights steer the tracker, so a tracker's own runs hold only the mistakes that they miss. The runs
are therefore made by two trackers with fixed weights: a cautious one, and a credulous one that
believes whatever is visible and fails often. The result does not depend on the weights in use.
"""

import argparse
import zlib
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock

from fitting import Rows, show_out_of_fold  # isort: split

import numpy as np
from absences import PERIOD, with_absences
from scipy.optimize import minimize
from scipy.special import expit
from tqdm import tqdm

from csrdcf_ros import Box, Cause, Tracker
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.evaluation.datasets import find_trials
from csrdcf_ros.evaluation.measures import ON_TARGET
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.identity.confidence import weights
from csrdcf_ros.identity.confidence.features import Clues, Weights

FITTED_FEATURES = Clues._fields.index("verified")  # the features before it have fitted weights
CAUTIOUS = Weights(
    visible_bias=1.0,
    visible_slope=1.0,
    identity=Clues(
        bias=-4.0,
        sight=0.1,
        contrast=1.2,
        forward=5.6,
        backward=3.4,
        first_looks=0.2,
        usual_looks=0.5,
        rival_looks=0.8,
        inside=4.7,
        nearness=2.0,
        stayed=1.6,
    ),
)
CREDULOUS = CAUTIOUS._replace(identity=Clues(3.5, *[0.0] * (FITTED_FEATURES - 1)))
# The sets hold only a few dozen independent failures, so the fit is drawn toward CAUTIOUS.
IDENTITY_RIDGE = 0.3
VISIBLE_RIDGE = 0.001
# A wrong box that passes for right moves a robot, so the fit errs low: wrong frames count more.
WRONG_COST = 1.2
ABSENCES = 3  # in the run that has them


def observe(frames: Iterable[tuple[np.ndarray, Box]]) -> np.ndarray:
    """Give a row for each frame and tracker: the features, and whether the box was on target."""
    trackers = {CAUTIOUS: Tracker(), CREDULOUS: Tracker()}
    rows = []
    is_started = False
    for image, truth in frames:
        frame = Frame(image)
        for steering, tracker in trackers.items():
            with mock.patch.object(weights, "FITTED", steering):
                if is_started:
                    result = tracker.update(frame)
                    if result.cause is not Cause.NO_SIGNAL:  # such a frame is not scored
                        rows.append([*tracker.clues(), result.box.overlap(truth) > ON_TARGET])
                elif truth.area:
                    tracker.init(frame, truth)
        is_started = is_started or truth.area > 0
    return np.array(rows)


def observe_plain(trial: Sequence) -> np.ndarray:
    boxes = [Box(*row) for row in np.nan_to_num(trial.boxes).tolist()]
    return observe(zip(trial.frames(), boxes, strict=True))


def observe_absences(trial: Sequence) -> np.ndarray:
    trial = trial.shortened(ABSENCES * PERIOD)
    return observe(with_absences(trial.frames(), trial.boxes, zlib.crc32(trial.name.encode())))


def as_vector(given: Weights) -> np.ndarray:
    return np.array([given.visible_bias, given.visible_slope, *given.identity[:FITTED_FEATURES]])


def predict(vector: np.ndarray, features: np.ndarray) -> np.ndarray:
    """The scorer's `log_odds_of`, for many rows."""
    return predict_with_slopes(vector, features)[0]


def predict_with_slopes(vector: np.ndarray, features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Also give how the log odds of each row change with each weight."""
    clues = Clues(*features.T)
    against_visible = np.exp(-vector[0] - vector[1] * clues.visibility)
    against_identity = np.exp(-features[:, :FITTED_FEATURES] @ vector[2:] - clues.verified)
    against_both = against_visible * against_identity
    against = against_visible + against_identity + against_both
    by_visible = (against_visible + against_both) / against
    by_identity = (against_identity + against_both) / against
    slopes = np.column_stack(
        [
            by_visible,
            by_visible * clues.visibility,
            by_identity[:, None] * features[:, :FITTED_FEATURES],
        ]
    )
    return clues.view + clues.hints + clues.cues + clues.alone - np.log(against), slopes


def fit(rows: Rows) -> np.ndarray:
    """Maximise the likelihood. No feature may speak against the target."""
    start = as_vector(CAUTIOUS)
    variances = Clues(*rows.features.var(axis=0))
    visible_ridge = VISIBLE_RIDGE * np.array([1, variances.visibility])
    ridge = np.r_[visible_ridge, IDENTITY_RIDGE * np.array(variances[:FITTED_FEATURES])]
    rows = rows._replace(shares=rows.shares * np.where(rows.is_right, 1, WRONG_COST))
    shares = rows.shares / rows.shares.sum()

    def cost(vector: np.ndarray) -> tuple[float, np.ndarray]:
        log_odds, slopes = predict_with_slopes(vector, rows.features)
        errors = shares * (expit(log_odds) - rows.is_right)
        change = vector - start
        return rows.log_loss(log_odds) + ridge @ change**2, errors @ slopes + 2 * ridge * change

    bounds = [(-9, 9), (0, 9), (-9, 9)] + [(0, 9)] * (FITTED_FEATURES - 1)
    return minimize(cost, start, jac=True, bounds=bounds).x


def as_module(vector: np.ndarray) -> str:
    bias, slope, *identity = vector.round(2).tolist()
    names = Clues._fields[:FITTED_FEATURES]
    lines = [
        '"""The scorer\'s weights. `benchmarks/calibrate.py` writes this file."""',
        "",
        "from csrdcf_ros.identity.confidence.features import Clues, Weights",
        "",
        "FITTED = Weights(",
        f"    visible_bias={bias},",
        f"    visible_slope={slope},",
        "    identity=Clues(",
        *(f"        {name}={value}," for name, value in zip(names, identity, strict=True)),
        "    ),",
        ")",
    ]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    sets = parser.parse_args().sets
    plain = [(path, trial) for path in sets for trial in find_trials([path], 3)]
    whole = [(path, trial) for path, trial in plain if trial.part is None]
    with ProcessPoolExecutor() as pool:
        runs = [pool.submit(observe_plain, trial) for _, trial in plain]
        runs += [pool.submit(observe_absences, trial) for _, trial in whole]
        tables = [run.result() for run in tqdm(runs, disable=None)]
    rows = Rows.of(plain + whole, tables)
    show_out_of_fold(rows, fit, predict)
    module = as_module(fit(rows))
    Path(weights.__file__).write_text(module)
    print(f"\n{module}")


if __name__ == "__main__":
    main()
