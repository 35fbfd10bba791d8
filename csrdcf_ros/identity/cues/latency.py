"""Brings a detector's boxes from the frame that they were found on to the newest one."""

from __future__ import annotations

import bisect
from collections import deque
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.timebase import NOMINAL_RATE
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.scene.analyser import SceneChange
from csrdcf_ros.scene.camera_motion import STILL, Similarity

MAX_SECONDS = 2.0  # by which hints may be late
_MAX_FRAMES = 256
_LAGS = np.arange(31) / NOMINAL_RATE  # seconds by which a detector's stamps may be too late
_LAG_ROUNDS = 50  # over which the evidence for a lag is averaged


class Hints(NamedTuple):
    poses: list[Pose]  # in the newest frame
    age: float  # seconds since the frame that they were found on


class _Step(NamedTuple):
    stamp: float
    camera: Similarity  # from the frame before
    box: Box


def _best_ious(hints: list[Pose], boxes: Array) -> Array:
    """For each of (n, 4) boxes."""
    found = np.array([hint.box for hint in hints])[:, None]
    ends = np.minimum(found[..., :2] + found[..., 2:], boxes[:, :2] + boxes[:, 2:])
    shared = (ends - np.maximum(found[..., :2], boxes[:, :2])).clip(0).prod(axis=2)
    return (shared / (found[..., 2:].prod(axis=2) + boxes[:, 2:].prod(axis=1) - shared)).max(axis=0)


class LatencyCompensator:
    """Keeps the last frames' stamps, camera motion and boxes.

    Some detectors stamp their boxes when they send them. Their boxes then fit the track of a while
    before the stamp, and that lag is measured and taken off.
    """

    def __init__(self, stamp: float | None, size: tuple[int, int]) -> None:
        self._steps: deque[_Step] = deque(maxlen=_MAX_FRAMES)
        self._now, self._camera, self._size = stamp or 0.0, STILL, size
        self._ious, self._rounds = np.zeros(len(_LAGS)), 0

    def advance(
        self, stamp: float | None, size: tuple[int, int], scene: SceneChange, last_box: Box
    ) -> None:
        """Begin a frame. Nothing is brought across a cut, a resize or a step back in time."""
        now = self._now + 1 / NOMINAL_RATE if stamp is None else stamp
        self._steps.append(_Step(self._now, self._camera, last_box))
        if scene.cut or size != self._size or now <= self._now:
            self._steps.clear()
        self._now, self._camera, self._size = now, scene.shift, size

    def forward(self, hints: list[Pose], stamp: float | None) -> Hints | None:
        """What was on the box has moved with it, and the rest with the background."""
        steps, now = list(self._steps), self._now
        stamp = now if stamp is None else stamp
        oldest = max(steps[0].stamp, now - MAX_SECONDS) if steps else now
        if not oldest - 1e-3 <= stamp < now + 1e-3:
            return None
        stamp -= self._lag(hints, stamp, steps) if steps else 0
        if not steps or stamp >= (steps[-1].stamp + now) / 2:
            return Hints(hints, 0.0)
        index = min(range(len(steps)), key=lambda index: abs(steps[index].stamp - stamp))
        first, last, camera = steps[index], steps[-1], STILL
        for step in steps[index + 1 :]:
            camera = camera.then(step.camera)
        then, box = Pose.of(first.box), Pose.of(last.box)
        zoom, warped = box.size / then.size, camera.warp_pose(then)
        walked, span = complex(box.x - warped.x, box.y - warped.y), last.stamp - first.stamp
        onward = walked * min((now - last.stamp) / span, 1) if span else 0
        offset = complex(box.x - zoom * then.x, box.y - zoom * then.y) + onward
        target, ground = Similarity(zoom, offset).then(self._camera), camera.then(self._camera)
        poses = [
            (target if hint.box.overlap(first.box) > TUNING.apart_iou else ground).warp_pose(hint)
            for hint in hints
        ]
        return Hints(poses, now - stamp)

    def _lag(self, hints: list[Pose], stamp: float, steps: list[_Step]) -> float:
        """Score each lag by the best IoU of a hint with the track of that time."""
        if hints:
            first = bisect.bisect_left(steps, stamp - _LAGS[-1], key=lambda step: step.stamp)
            stamps, _, boxes = zip(*steps[max(first - 1, 0) :], strict=True)
            track = np.array([*boxes, boxes[-1]])
            track[-1, :2] += track[-2, :2] - track[-3:][0, :2]  # the new frame has no box yet
            ious = np.interp(stamp - _LAGS, [*stamps, self._now], _best_ious(hints, track))
            self._rounds = min(self._rounds + 1, _LAG_ROUNDS)
            self._ious += (ious - self._ious) / self._rounds
        best = self._ious.argmax()
        gain = self._ious[best] - self._ious[0]
        is_clear = gain > TUNING.min_lag_gain * (1 / max(self._rounds, 1) + 0.15)
        return float(_LAGS[best]) if is_clear else 0.0
