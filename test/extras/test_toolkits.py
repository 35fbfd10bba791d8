"""Our measures against got10k's and vot-toolkit's, on the same result files.

vot-toolkit rounds regions to whole pixels and counts those, where ours and got10k's are exact. So
the comparison with it is exact on whole-pixel boxes, and close on rotated ones.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from got10k.experiments import ExperimentOTB
from got10k.utils.metrics import center_error, poly_iou, rect_iou
from scripted import run_scripted, sequence_of
from vot.analysis.longterm import compute_tpr_curves
from vot.analysis.supervised import EAOCurve, compute_accuracy, count_failures
from vot.region import Rectangle, Special
from vot.region.io import read_trajectory

from csrdcf_ros import Box, TrackerConfig, TrackResult
from csrdcf_ros.evaluation import measures
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.evaluation.overlap import region_overlap
from csrdcf_ros.evaluation.protocols import ONE_PASS, RESETS, Protocol
from csrdcf_ros.evaluation.runner import run_all
from csrdcf_ros.evaluation.summary import sequence_scores, summarise
from csrdcf_ros.evaluation.trackers import TrackerSpec
from csrdcf_ros.evaluation.trajectory import Event

DEFAULT = TrackerSpec("default", TrackerConfig())


def test_one_pass_equals_got10k(sequences, tmp_path):
    found = [
        find_sequences(sequences / name)[0]
        for name in ("otb_Crossing", "otb_MotorRolling", "vot_bag")
    ]
    results = run_all([DEFAULT], found, lambda _: [ONE_PASS], tmp_path)
    curves = []
    for sequence in found:
        table = np.loadtxt(
            tmp_path / f"runs/default/{sequence.name}.onepass.csv", delimiter=",", skiprows=2
        )
        boxes, size = table[:, :4], next(sequence.frames()).shape[1::-1]
        scores = rect_iou(boxes, sequence.boxes), center_error(boxes, sequence.boxes)
        curves.append(
            ExperimentOTB._calc_curves(SimpleNamespace(nbins_iou=21, nbins_ce=51), *scores)
        )
        np.testing.assert_allclose(
            table[1:, 7], poly_iou(boxes, sequence.regions, size)[1:], atol=1e-6
        )
    ours = summarise(found, results)["trackers"]["default"]["curves"]
    for name, theirs in zip(("success", "precision"), zip(*curves, strict=True), strict=True):
        np.testing.assert_allclose(ours[name], np.mean(theirs, axis=0), atol=1e-9)


def wandering(seed, protocol, absent=0.0):
    """Whole-pixel truth, and a run with random errors and some failures."""
    random = np.random.default_rng(seed)
    truth = np.c_[random.integers(20, 120, (400, 2)), random.integers(20, 50, (400, 2))].astype(
        float
    )
    boxes = truth + random.integers(-8, 9, (400, 4))
    boxes[random.random(400) < 0.01] = 180, 180, 30, 30
    truth[1:][random.random(399) < absent] = np.nan
    sequence, scores = sequence_of(truth), random.random(400).round(2)
    run = run_scripted(sequence, protocol, lambda n: TrackResult(Box(*boxes[n]), 0, scores[n], 0))
    regions = [Rectangle(*box) if np.isfinite(box[0]) else Special(0) for box in truth]
    return sequence, run, SimpleNamespace(groundtruth=lambda: regions, size=(200, 200))


def through_a_result_file(run, path):
    rows = zip(run.boxes, run.events, strict=True)
    path.write_text(
        "".join(
            ",".join(f"{v:g}" for v in (b if e == Event.TRACKED else [e])) + "\n" for b, e in rows
        )
    )
    return read_trajectory(str(path))


def test_accuracy_failures_and_expected_overlap_equal_vot_toolkit(tmp_path):
    runs, theirs = [], []
    for seed in range(6):
        sequence, run, truth = wandering(seed, RESETS)
        regions = through_a_result_file(run, tmp_path / "run.txt")
        ours = sequence_scores(sequence, {ONE_PASS: run, RESETS: run})
        assert ours["accuracy"] == pytest.approx(compute_accuracy(regions, truth)[0])
        assert ours["failures"] == count_failures(regions)[0] > 0
        truth.results = [SimpleNamespace(regions=regions.copy)]
        runs.append(run)
        theirs.append(truth)
    experiment = SimpleNamespace(gather=lambda tracker, sequence: sequence.results)
    (curve,) = EAOCurve().subcompute(experiment, None, theirs, [])
    np.testing.assert_allclose(measures.expected_overlap_curve(runs), curve, atol=1e-5)


def test_long_term_curves_equal_vot_toolkit(tmp_path):
    sequence, run, truth = wandering(0, ONE_PASS, absent=0.2)
    thresholds, regions = np.linspace(0, 1.1, 23), through_a_result_file(run, tmp_path / "run.txt")
    ours = measures.long_term_curves(
        [(run.overlaps, run.confidence, sequence.visible.sum())], thresholds
    )
    np.testing.assert_allclose(
        ours[:2], compute_tpr_curves(regions, run.confidence, truth, thresholds)
    )


def test_vot_toolkit_runs_our_tracker_over_trax(sequences, tmp_path):
    bag = tmp_path / "sequences/bag"
    bag.mkdir(parents=True)
    for file in (sequences / "vot_bag").iterdir():
        (bag / file.name).symlink_to(file)
    files = {
        "sequences/list.txt": "bag\n",
        "sequences/bag/sequence": "channels.color=%08d.jpg\nformat=default\nfps=30\nname=bag\n",
        "config.yaml": "registry: [./trackers.ini]\nstack: stack.yaml\n",
        "stack.yaml": "experiments:\n  baseline:\n    type: unsupervised\n"
        "    repetitions: 1\n    analyses: [{type: average_accuracy, burnin: 1}]\n",
        "trackers.ini": "[csrdcf]\nprotocol = trax\n"
        f"command = {sys.executable} -m csrdcf_ros trax\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    # The toolkit would otherwise ask the internet for a newer version of itself.
    offline = "import vot.utilities.cli as c; c.check_updates = lambda: (False, None); c.main()"
    for words in (["evaluate"], ["analysis", "--format", "json", "--name", "report"]):
        command = [sys.executable, "-c", offline, *words, "--workspace", str(tmp_path), "csrdcf"]
        subprocess.run(command, check=True, cwd=tmp_path, env=os.environ)

    (sequence,), protocol = (
        find_sequences(sequences / "vot_bag"),
        Protocol(rotated=True),
    )
    run = run_all([DEFAULT], [sequence], lambda _: [protocol], tmp_path / "ours")["default"][
        "vot_bag"
    ][protocol]
    regions = read_trajectory(str(next(Path(tmp_path, "results").rglob("bag_001.*"))))
    boxes = [(each.x, each.y, each.width, each.height) for each in regions[1:]]
    # TraX rounds the first box, and on this deforming target the two runs soon part.
    np.testing.assert_allclose(boxes[:2], run.boxes[1:3], atol=0.01)
    np.testing.assert_allclose(boxes[:5], run.boxes[1:6], atol=0.03 * run.boxes[0, 2:].max())
    report = json.loads(next(Path(tmp_path, "analysis").rglob("*.json")).read_text())
    (accuracy,) = np.ravel(report["results"]["baseline"]["results"])
    pairs = zip(boxes, sequence.regions[1:], strict=True)
    ours = np.mean([region_overlap(Box(*box), truth, Box(0, 0, 480, 360)) for box, truth in pairs])
    assert accuracy == pytest.approx(ours, abs=0.02) and ours > 0.3
