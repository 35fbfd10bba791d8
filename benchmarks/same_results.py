"""Shows that a change of the code leaves every box, state and confidence the same to the bit.

Run it with `--save FILE` before the change, and with `--compare FILE` after it.
"""

import argparse
import hashlib
import itertools
import json
import sys
from concurrent.futures import Future, ProcessPoolExecutor
from functools import partial
from pathlib import Path

from common import show  # isort: split

import cv2
import numpy as np

from csrdcf_ros import Box, Tracker, TrackerConfig
from csrdcf_ros.core.verification import MASK_SIDE, Answer, Question
from csrdcf_ros.evaluation.datasets import find_trials
from csrdcf_ros.evaluation.sequence import Sequence

RUNS = "default", "fast", "paper", "cues", "verified"
KINDS = ["same"] * 5 + ["aside", "part", "none"]  # of answers
SHORT = 100  # frames for `paper`, which is slow


class ScriptedVerifier:
    """It confirms, moves, shrinks and misses the box in turn, so no model is needed."""

    def __init__(self) -> None:
        self._random = np.random.default_rng(0)

    def is_free_for(self, target: int, need: float) -> bool:
        return True

    def ask(self, question: Question) -> Future[Answer]:
        box = question.box if question.box.area else Box(180, 180, 90, 90)
        zoom = MASK_SIDE / question.planes.shape[-1]
        x, y, width, height = map(round, box.scaled(zoom, zoom))
        kind = self._random.choice(KINDS) if question.number else "same"
        if kind == "aside":
            x += width
        if kind == "part":
            height //= 4
        mask = np.full((1, MASK_SIDE, MASK_SIDE), -80, np.int8)
        if kind != "none":
            mask[0, max(y, 0) : y + height, max(x, 0) : x + width] = 80
        answer: Future[Answer] = Future()
        answer.set_result(Answer(mask, (0.9,), -5.0 if kind == "none" else 8.0))
        return answer


def create(run: str) -> Tracker:
    if run == "verified":
        return Tracker(TrackerConfig.preset(run), link=ScriptedVerifier())
    return Tracker("default" if run == "cues" else run)


def with_cues(frame: np.ndarray, truth: np.ndarray, index: int) -> dict[str, object]:
    """Hints and depth that are made of the truth, uneven times, and a spell of grey."""
    height, width = frame.shape[:2]
    depth = np.full((height // 4, width // 4), 6.0, np.float32)
    hints = []
    if np.isfinite(truth).all():
        left, top, across, down = (truth / 4).clip(0).astype(int)
        depth[top : top + down, left : left + across] = 3.0
        hints = [truth, truth + np.array([2 * truth[2], 0, 0, 0])]
    if 40 <= index < 130:
        frame = cv2.cvtColor(cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR)
    time = index / 20 + 0.02 * (index % 2)
    return {"frame": frame, "hints": hints if index % 3 else None, "depth": depth, "time": time}


def digests(trial: Sequence, length: int | None) -> dict[str, str]:
    first = int(trial.visible.argmax())
    frames = itertools.islice(trial.frames(), first, length and first + length)
    trackers = {run: create(run) for run in RUNS}
    hashes = {run: hashlib.sha256() for run in RUNS}
    frame = next(frames)
    for run, tracker in trackers.items():
        tracker.init(frame, Box(*trial.boxes[first]), time=0.0 if run == "cues" else None)
    for index, frame in enumerate(frames, 1):
        for run, tracker in trackers.items():
            if run == "cues":
                result = tracker.update(**with_cues(frame, trial.boxes[first + index], index))
            elif run != "paper" or index < SHORT:
                result = tracker.update(frame)
            else:
                continue
            hashes[run].update(np.array([*result.box, result.confidence, result.state]).tobytes())
    return {f"{run} {trial.name}": each.hexdigest() for run, each in hashes.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", type=Path, help="folders of sequences")
    parser.add_argument("--length", type=int, help="the most frames of a trial")
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--save", type=Path, metavar="FILE")
    choice.add_argument("--compare", type=Path, metavar="FILE")
    arguments = parser.parse_args()
    trials = find_trials(arguments.sets)
    found: dict[str, str] = {}
    with ProcessPoolExecutor() as pool:
        for each in pool.map(partial(digests, length=arguments.length), trials):
            found |= each
    if arguments.save:
        arguments.save.write_text(json.dumps(found, indent=0))
        return 0
    before = json.loads(arguments.compare.read_text())
    changed = [name for name in before | found if before.get(name) != found.get(name)]
    counts = [sum(name.startswith(run) for name in changed) for run in RUNS]
    rows = [[run, len(trials), count] for run, count in zip(RUNS, counts, strict=True)]
    show("Trials whose results differ", ["run", "trials", "changed"], rows)
    print(*changed, sep="\n")
    return 1 if changed else 0


if __name__ == "__main__":
    sys.exit(main())
