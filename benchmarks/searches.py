"""How well a target is found from a picture of it, in real video.

The picture is the first frame's box. It is sought some frames later, and in another video.
"""

import argparse
import itertools
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from common import show  # isort: split

import numpy as np

from csrdcf_ros import Box, Tracker, TrackResult, TrackState
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.evaluation.sequence import Sequence

GAP = 45  # frames between the picture and the search
FRAMES = 45  # of a search
OUTCOMES = "TRACKING on it", "UNCERTAIN on it", "LOST", "UNCERTAIN elsewhere", "TRACKING elsewhere"


def picture_of(sequence: Sequence) -> np.ndarray:
    x, y, width, height = (max(round(each), 0) for each in sequence.boxes[0])
    return next(iter(sequence.frames()))[y : y + max(height, 8), x : x + max(width, 8)].copy()


def outcome(results: list[TrackResult], truths: list[Box]) -> str:
    """Give the worst that a robot would have acted on, or else how the search ended."""
    for result, truth in zip(results, truths, strict=True):
        if result.state == TrackState.TRACKING and not result.box.overlap(truth):
            return "TRACKING elsewhere"
    last = results[-1]
    if last.state == TrackState.LOST:
        return "LOST"
    return f"{last.state.name} {'on it' if last.box.overlap(truths[-1]) else 'elsewhere'}"


def search(pair: tuple[Sequence, Sequence]) -> list[str]:
    """Give the outcomes in one video, for its own target and for the other one's."""
    sequence = pair[0]
    first, *frames = itertools.islice(sequence.frames(), GAP, GAP + FRAMES + 1)
    own = [Box(*row) for row in np.nan_to_num(sequence.boxes[GAP + 1 :][:FRAMES])]
    outcomes = []
    for sought, truths in zip(pair, (own, [Box(0, 0, 0, 0)] * FRAMES), strict=True):
        tracker = Tracker()
        tracker.search(first, picture_of(sought))
        outcomes.append(outcome([tracker.update(each) for each in frames], truths))
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    rows = []
    for folder in parser.parse_args().sets:
        sequences = [each for each in find_sequences(folder) if len(each) > GAP + FRAMES]
        others = np.roll(np.arange(len(sequences)), len(sequences) // 2)
        pairs = zip(sequences, (sequences[index] for index in others), strict=True)
        with ProcessPoolExecutor() as pool:
            columns = zip(*pool.map(search, pairs), strict=True)
        for name, column in zip(("its own video", "another"), columns, strict=True):
            counts = Counter(column)
            rows.append([folder.name, name, *(counts[each] for each in OUTCOMES)])
    show("Searches from a picture", ["set", "in", *OUTCOMES], rows)


if __name__ == "__main__":
    main()
