"""`csrdcf eval`: scores trackers on annotated sequences."""

from __future__ import annotations

import argparse
import importlib.util
import sys
from pathlib import Path

from csrdcf_ros.evaluation.datasets import find_trials
from csrdcf_ros.evaluation.labels.truth import LabelOptions
from csrdcf_ros.evaluation.protocols import ONE_PASS, RESETS, Protocol
from csrdcf_ros.evaluation.report import tables, write_files
from csrdcf_ros.evaluation.runner import run_all
from csrdcf_ros.evaluation.summary import summarise
from csrdcf_ros.evaluation.trackers import NAMES, TrackerSpec
from csrdcf_ros.media.writers import check_outputs
from csrdcf_ros.robot.tracking.parameter_files import load_config

_MAX_JITTER = _MAX_STARTS = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, nargs="+", help="data sets, sequences, or a video")
    parser.add_argument("--boxes", type=Path, metavar="PATH", help="the labels of your own video")
    parser.add_argument(
        "--object",
        default="",
        metavar="ID",
        help="the id or label of the target, if the labels hold several",
    )
    parser.add_argument(
        "--first-frame", type=int, metavar="N", help="the first frame's number in the labels"
    )
    parser.add_argument(
        "--tracker",
        action="append",
        help="a preset, csrt, kcf, nano or a parameter file; give it once for each tracker",
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("out/eval"),
        metavar="DIR",
        help="the folder for the results",
    )
    parser.add_argument(
        "--resets",
        action="store_true",
        help="also run VOT's protocol, which restarts after a failure",
    )
    parser.add_argument("--jitter", type=int, default=0, metavar="N", help="add N jittered starts")
    parser.add_argument(
        "--starts", type=int, default=1, metavar="N", help="trials from N frames of each sequence"
    )
    parser.add_argument("--length", type=int, metavar="N", help="the most frames of a trial")
    parser.add_argument(
        "--nano-models", type=Path, metavar="DIR", help="the NanoTrack v2 models, for nano"
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="processes; by default one a core")


def _spec(name: str, nano_models: Path | None) -> TrackerSpec:
    if name.lower() not in NAMES and Path(name).is_file():
        return TrackerSpec(Path(name).stem, load_config(Path(name)))
    return TrackerSpec.named(name, nano_models)


def run(arguments: argparse.Namespace) -> None:
    if not 0 <= arguments.jitter <= _MAX_JITTER:
        raise ValueError(f"--jitter is {arguments.jitter}; expected 0 to {_MAX_JITTER}")
    if arguments.jobs is not None and arguments.jobs < 1:
        raise ValueError(f"--jobs is {arguments.jobs}; expected 1 or more")
    if not 1 <= arguments.starts <= _MAX_STARTS:
        raise ValueError(f"--starts is {arguments.starts}; expected 1 to {_MAX_STARTS}")
    if arguments.length is not None and arguments.length < 2:
        raise ValueError(f"--length is {arguments.length}; expected 2 or more")
    if arguments.boxes and len(arguments.folder) > 1:
        raise ValueError(f"--boxes is the truth of one video, not of {len(arguments.folder)}")
    specs = [_spec(n, arguments.nano_models) for n in arguments.tracker or ["default"]]
    choice = LabelOptions(arguments.object, arguments.first_frame)
    trials = find_trials(arguments.folder, arguments.starts, arguments.boxes, choice)
    sequences = [each.shortened(arguments.length) for each in trials]
    reports = [arguments.output / name for name in ("summary.csv", "sequences.csv", "summary.json")]
    check_outputs(reports, filter(None, [arguments.boxes]))
    protocols = [ONE_PASS, *(Protocol(jitter=seed + 1) for seed in range(arguments.jitter))]
    protocols += [RESETS] * arguments.resets
    arguments.output.mkdir(parents=True, exist_ok=True)
    results = run_all(specs, sequences, lambda _: protocols, arguments.output, arguments.jobs)
    summary = summarise(sequences, results)
    write_files(summary, arguments.output)
    print(tables(summary))
    if importlib.util.find_spec("matplotlib") is None:
        print("csrdcf: install matplotlib for the plots", file=sys.stderr)
        return
    from csrdcf_ros.evaluation.plots import write_plots

    write_plots(summary, arguments.output)
