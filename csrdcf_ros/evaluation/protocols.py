"""How a tracker is run on a sequence: in one pass, from a jittered box, or with resets."""

from __future__ import annotations

import time
import zlib
from dataclasses import dataclass

import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.evaluation.overlap import region_overlap
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.evaluation.trackers import AnyTracker, TrackerSpec
from csrdcf_ros.evaluation.trajectory import Event, Trajectory
from csrdcf_ros.kernels.interface import Array

RESET_DELAY = 5  # frames from a failure to the next start, as in VOT2016
JITTER = 0.1  # the largest shift and the largest change of size, as parts of the box


@dataclass(frozen=True)
class Protocol:
    """One way to run.

    Attributes:
        jitter: the seed of the start box's disturbance, or 0 for none.
        rotated: start from the truth's own corners, not from its upright box.
        first: the frame to start on.
    """

    resets: bool = False
    jitter: int = 0
    rotated: bool = False
    first: int = 0

    @property
    def name(self) -> str:
        details = [f"jitter{self.jitter}"] * bool(self.jitter) + ["rotated"] * self.rotated
        details += [f"from{self.first}"] * bool(self.first)
        return "-".join(["resets" if self.resets else "onepass", *details])


ONE_PASS = Protocol()
RESETS = Protocol(resets=True)


def jittered(box: Box, sequence_name: str, seed: int) -> Box:
    """Disturb a box. Every tracker gets the same one, so that differences can be paired."""
    random = np.random.default_rng([seed, zlib.crc32(sequence_name.encode(errors="replace"))])
    dx, dy, wider, taller = random.uniform(-JITTER, JITTER, 4)
    x, y = box.centre
    size = box.width * (1 + wider), box.height * (1 + taller)
    return Box.around(x + dx * box.width, y + dy * box.height, *size)


class Run:
    """One tracker under one protocol. It is fed frames, so that many runs share one decoding."""

    def __init__(self, spec: TrackerSpec, sequence: Sequence, protocol: Protocol) -> None:
        self.trajectory = Trajectory.empty(len(sequence))
        self.trajectory.states[:] = TrackState.LOST
        self._spec = spec
        self._sequence = sequence
        self._protocol = protocol
        self._tracker: AnyTracker | None = None
        self._next_start = protocol.first

    def step(self, index: int, frame: Array) -> None:
        if self._tracker is None:
            if index >= self._next_start and self._sequence.visible[index]:
                self._start(index, frame)
            return
        began = time.thread_time()
        result = self._tracker.update(frame)
        seconds = time.thread_time() - began
        image = Box(0, 0, frame.shape[1], frame.shape[0])
        overlap = region_overlap(result.box, self._sequence.regions[index], image)
        event = Event.TRACKED
        if self._protocol.resets and overlap == 0 and self._sequence.visible[index]:
            event = Event.FAILED
            self._tracker = None
            self._next_start = index + RESET_DELAY
        row = *result.box, result.confidence, result.state, event, overlap, seconds
        self.trajectory.table[index] = row

    def _start(self, index: int, frame: Array) -> None:
        box = Box(*self._sequence.boxes[index])
        if self._protocol.jitter:
            box = jittered(box, self._sequence.name, self._protocol.jitter)
        tracker = self._spec.create()
        try:
            tracker.init(frame, self._sequence.regions[index] if self._protocol.rotated else box)
        except ValueError:
            return  # The frame counts as a miss, and the next one's box is offered.
        self._tracker = tracker
        self.trajectory.table[index] = *box, 1, TrackState.TRACKING, Event.STARTED, 0, 0
