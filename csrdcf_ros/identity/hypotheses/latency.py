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
_SLACK = 1e-3  # seconds, for stamps that went through a float
_LAGS = np.arange(31) / NOMINAL_RATE  # seconds by which a detector's stamps may be too late


class Hints(NamedTuple):
    poses: list[Pose]  # in the newest frame
    age: float  # seconds since the frame that they were found on


class _Step(NamedTuple):
    stamp: float
    camera: Similarity  # from the frame before
    box: Box


def _best_ious(hints: list[Pose], boxes: Array) -> Array:
    """Give each of (n, 4) boxes its largest IoU with a hint."""
    found = np.array([hint.box for hint in hints])[:, None]
    starts = np.maximum(found[..., :2], boxes[:, :2])
    ends = np.minimum(found[..., :2] + found[..., 2:], boxes[:, :2] + boxes[:, 2:])
    shared = (ends - starts).clip(0).prod(axis=2)
    either = found[..., 2:].prod(axis=2) + boxes[:, 2:].prod(axis=1) - shared
    return (shared / either).max(axis=0)


class LatencyCompensator:
    """Keeps the last frames' stamps, camera motion and boxes.

    Some detectors stamp their boxes when they send them. Their boxes then fit the track of a while
    before the stamp, and that lag is measured and taken off.
    """

    def __init__(self, stamp: float | None) -> None:
        self._steps: deque[_Step] = deque(maxlen=_MAX_FRAMES)
        self._now = stamp or 0.0
        self._camera = STILL
        self._ious = np.zeros(len(_LAGS))  # the mean for each lag
        self._rounds = 0

    def advance(self, stamp: float | None, scene: SceneChange, last_box: Box) -> None:
        """Begin a frame. Nothing is brought across a cut, a remap or a step back in time."""
        now = self._now + 1 / NOMINAL_RATE if stamp is None else stamp
        self._steps.append(_Step(self._now, self._camera, last_box))
        if scene.cut or scene.remap or now <= self._now:
            self._steps.clear()
        self._now = now
        self._camera = scene.shift

    def forward(self, hints: list[Pose], stamp: float | None) -> Hints | None:
        """Give the hints of a stamp in the newest frame, or None if that stamp is not known."""
        steps = list(self._steps)
        now = self._now
        if stamp is None:
            stamp = now
        oldest = max(steps[0].stamp, now - MAX_SECONDS) if steps else now
        if not oldest - _SLACK <= stamp < now + _SLACK:
            return None
        if not steps:
            return Hints(hints, 0.0)
        lagged = stamp - self._lag(hints, stamp, steps)
        if lagged >= (steps[-1].stamp + now) / 2:
            return Hints(hints, 0.0)
        index = min(range(len(steps)), key=lambda index: abs(steps[index].stamp - lagged))
        return Hints(self._carried(hints, steps[index:]), now - lagged)

    def _carried(self, hints: list[Pose], steps: list[_Step]) -> list[Pose]:
        """What was on the box in the first step has moved with it, the rest with the background."""
        camera = STILL
        for step in steps[1:]:
            camera = camera.then(step.camera)
        with_ground = camera.then(self._camera)
        with_target = self._box_motion(steps[0], steps[-1], camera).then(self._camera)
        poses = []
        for hint in hints:
            is_on_box = hint.box.overlap(steps[0].box) > TUNING.apart_iou
            motion = with_target if is_on_box else with_ground
            poses.append(motion.warp_pose(hint))
        return poses

    def _box_motion(self, first: _Step, last: _Step, camera: Similarity) -> Similarity:
        """Give how the box moved between two steps, and has probably moved on since."""
        then = Pose.of(first.box)
        box = Pose.of(last.box)
        zoom = box.size / then.size
        offset = complex(box.x - zoom * then.x, box.y - zoom * then.y)
        if span := last.stamp - first.stamp:
            warped = camera.warp_pose(then)
            walked = complex(box.x - warped.x, box.y - warped.y)
            offset += walked * min((self._now - last.stamp) / span, 1)
        return Similarity(zoom, offset)

    def _lag(self, hints: list[Pose], stamp: float, steps: list[_Step]) -> float:
        """Give the lag in seconds at which the hints have fitted the track clearly best, or 0."""
        if hints:
            first = bisect.bisect_left(steps, stamp - _LAGS[-1], key=lambda step: step.stamp)
            recent = steps[max(first - 1, 0) :]
            stamps = [step.stamp for step in recent] + [self._now]
            track = np.array([step.box for step in recent] + [recent[-1].box])
            track[-1, :2] += track[-2, :2] - track[-3:][0, :2]  # the new frame has no box yet
            ious = np.interp(stamp - _LAGS, stamps, _best_ious(hints, track))
            self._rounds = min(self._rounds + 1, TUNING.lag_rounds)
            self._ious += (ious - self._ious) / self._rounds
        best = self._ious.argmax()
        needed = TUNING.min_lag_gain + TUNING.lag_noise / max(self._rounds, 1)
        return float(_LAGS[best]) if self._ious[best] - self._ious[0] > needed else 0.0
