"""What the verifier costs on one thread: an answer, and the frame that takes it in."""

import argparse
import itertools
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path

from common import show  # isort: split

import cv2
import numpy as np

from csrdcf_ros import Box, Tracker
from csrdcf_ros.core.config import DEFAULT_MODEL
from csrdcf_ros.core.verification import CROP_SIDES, Answer, Kind, Question
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.verifier.network import Network
from csrdcf_ros.verifier.segmenter import Segmenter
from csrdcf_ros.verifier.store import find_graphs


class TimedLink:
    """It answers at once, and keeps the seconds of each answer by the side of its crop."""

    def __init__(self) -> None:
        self.seconds: dict[int, list[float]] = defaultdict(list)
        self.total = 0.0
        self.count = 0
        self._network = Network(find_graphs(DEFAULT_MODEL), 1)
        self._segmenter = Segmenter()

    def is_free_for(self, target: int, need: float) -> bool:
        return True

    def ask(self, question: Question) -> Future[Answer]:
        answer: Future[Answer] = Future()
        spent = seconds(lambda: answer.set_result(self._segmenter.answer(self._network, question)))
        self.total += spent
        self.count += 1
        if question.kind == Kind.FOLLOW:
            self.seconds[question.planes.shape[-1]].append(spent)
        return answer


def seconds(work: Callable[..., object], *arguments: object) -> float:
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path)
    parser.add_argument("--every", type=int, default=4, help="take one sequence of so many")
    parser.add_argument("--frames", type=int, default=90)
    arguments = parser.parse_args()
    link = TimedLink()
    csrt_frames = []
    frames: dict[bool, list[float]] = {False: [], True: []}  # by whether they took an answer in
    for sequence in find_sequences(arguments.set)[:: arguments.every]:
        images = itertools.islice(sequence.frames(), arguments.frames)
        first = next(images)
        box = Box(*sequence.boxes[0])
        tracker = Tracker("verified", link=link)
        tracker.init(first, box)
        csrt = cv2.TrackerCSRT_create()
        csrt.init(first, tuple(map(round, box)))
        for image in images:
            total = link.total
            count = link.count
            spent = seconds(tracker.update, image) - (link.total - total)
            frames[link.count > count].append(spent)  # the next question follows each answer
            csrt_frames.append(seconds(csrt.update, image))
    rows = []
    for side in CROP_SIDES:
        mean = np.mean(link.seconds[side])
        rows.append([side, len(link.seconds[side]), mean * 1e3, mean / np.mean(csrt_frames)])
    show("One answer", ["crop", "answers", "ms", "in CSRT's frames"], rows)
    ratios = np.array(frames[True]) / np.mean(frames[False])
    row = [ratios.mean(), np.quantile(ratios, 0.95)]
    show("A frame with an answer and the next question, in usual frames", ["mean", "95%"], [row])


if __name__ == "__main__":
    main()
