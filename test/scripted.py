"""A tracker that follows a script, for testing what is done with its results."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np

from csrdcf_ros.evaluation.protocols import Run
from csrdcf_ros.evaluation.sequence import Sequence


def sequence_of(regions, name="s"):
    return Sequence(name, Path("unread.mp4"), np.array(regions, float))


def run_scripted(sequence, protocol, result_of, size=(200, 200)):
    tracker = SimpleNamespace(
        init=lambda *_: None, update=lambda frame: result_of(int(frame[0, 0]))
    )
    run = Run(SimpleNamespace(create=lambda: tracker), sequence, protocol)
    for index in range(len(sequence)):
        run.step(index, np.broadcast_to(index, size[::-1]))
    return run.trajectory
