"""`csrdcf eval`: scores trackers on annotated sequences."""

from __future__ import annotations

import argparse
import importlib.util
import sys
from pathlib import Path

from csrdcf_ros.evaluation.contenders import NAMES, Contender
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.evaluation.protocols import ONE_PASS, RESETS, Protocol
from csrdcf_ros.evaluation.report import tables, write_files
from csrdcf_ros.evaluation.runner import run_all
from csrdcf_ros.evaluation.summary import summarise
from csrdcf_ros.media.writers import check_outputs
from csrdcf_ros.robot.parameter_files import load_config

_MAX_JITTER = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="a data set, one sequence, or a video")
    parser.add_argument("--boxes", type=Path, metavar="FILE", help="the truth of your own video")
    parser.add_argument(
        "--tracker",
        action="append",
        help="default, paper, fast, csrt, kcf or a parameter file; give it once for each",
    )
    parser.add_argument("--output", type=Path, default=Path("out/eval"), metavar="DIR")
    parser.add_argument("--resets", action="store_true", help="also run VOT's protocol")
    parser.add_argument("--jitter", type=int, default=0, metavar="N", help="add N jittered starts")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes; by default one a core")


def _contender(name: str) -> Contender:
    if name.lower() not in NAMES and Path(name).is_file():
        return Contender(Path(name).stem, load_config(Path(name)))
    return Contender.named(name)


def run(arguments: argparse.Namespace) -> None:
    if not 0 <= arguments.jitter <= _MAX_JITTER:
        raise ValueError(f"--jitter is {arguments.jitter}; expected 0 to {_MAX_JITTER}")
    if arguments.jobs is not None and arguments.jobs < 1:
        raise ValueError(f"--jobs is {arguments.jobs}; expected 1 or more")
    contenders = [_contender(name) for name in arguments.tracker or ["default"]]
    sequences = find_sequences(arguments.folder, arguments.boxes)
    reports = [arguments.output / name for name in ("summary.csv", "sequences.csv", "summary.json")]
    check_outputs(reports, filter(None, [arguments.boxes]))
    protocols = [ONE_PASS, *(Protocol(jitter=seed + 1) for seed in range(arguments.jitter))]
    protocols += [RESETS] * arguments.resets
    arguments.output.mkdir(parents=True, exist_ok=True)
    results = run_all(contenders, sequences, lambda _: protocols, arguments.output, arguments.jobs)
    summary = summarise(sequences, results)
    write_files(summary, arguments.output)
    print(tables(summary))
    if importlib.util.find_spec("matplotlib") is None:
        print("csrdcf: install matplotlib for the plots", file=sys.stderr)
        return
    from csrdcf_ros.evaluation.plots import write_plots

    write_plots(summary, arguments.output)
