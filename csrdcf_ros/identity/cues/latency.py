"""Brings a detector's boxes from the frame that they were found on to the newest one."""

from __future__ import annotations

import bisect
from collections import deque

import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.scene.camera_motion import STILL, Similarity

MAX_SECONDS = 2.0
_MAX_FRAMES = 256
_SAME = 0.2  # an overlap
_LAGS = np.arange(31) / 30  # seconds by which a detector's stamps may be too late
_LAG_MEMORY = 0.98  # what each round keeps of the evidence for a lag
_MIN_GAIN, _MIN_GAIN_A_ROUND = 0.1, 0.015  # of IoU, for a lag to be believed over the stamps


class LatencyCompensator:
    """The last frames' times, with the camera's shift into each and the box in it.

    Some detectors stamp their boxes when they send them. Their boxes then fit the track of a while
    before the stamp, and that lag is measured and taken off.
    """

    def __init__(self) -> None:
        self._steps: deque[tuple[float, Similarity, Box]] = deque(maxlen=_MAX_FRAMES)
        self.age = 0.0  # of the last hints, in seconds
        self._fits, self._rounds = np.zeros(len(_LAGS)), 0.0

    def add(self, time: float, shift: Similarity, box: Box, broken: bool) -> None:
        """Nothing is brought over a frame that is `broken` off from the last."""
        if broken or (self._steps and time < self._steps[-1][0]):
            self._steps.clear()
        self._steps.append((time, shift, box))

    def forward(
        self, hints: list[Pose], time: float, now: float, last: Similarity
    ) -> list[Pose] | None:
        """What was on the box has gone with it, and the rest with the background.

        Args:
            time: the hints' stamp.
            now: the new frame's time, and `last` the camera's shift into it.
        """
        steps = list(self._steps)
        if time == now <= steps[-1][0]:  # the clock stands, or was set back
            return hints
        if time != now and not max(steps[0][0] - 1e-3, now - MAX_SECONDS) <= time < now + 1e-3:
            return None
        time -= self._lag(hints, time, now)
        self.age = now - time
        if time >= (steps[-1][0] + now) / 2:
            return hints
        index = min(range(len(steps)), key=lambda index: abs(steps[index][0] - time))
        began, ended, shift = steps[index][0], steps[-1][0], STILL
        then, box = Pose.of(steps[index][2]), Pose.of(steps[-1][2])
        for _, step, _ in steps[index + 1 :]:
            shift = shift.then(step)
        zoom, carried = box.size / then.size, shift.warp_pose(then)
        walked = complex(box.x - carried.x, box.y - carried.y)
        onward = walked * min((now - ended) / (ended - began), 1) if ended > began else 0
        offset = complex(box.x - zoom * then.x, box.y - zoom * then.y) + onward
        riding, standing = Similarity(zoom, offset).then(last), shift.then(last)
        return [
            riding.warp_pose(hint)
            if hint.box.overlap(then.box) > _SAME
            else standing.warp_pose(hint)
            for hint in hints
        ]

    def _lag(self, hints: list[Pose], time: float, now: float) -> float:
        """Score each lag by the best IoU of a hint with the track of that time."""
        if hints:
            times, _, boxes = zip(*self._steps, strict=True)
            first = max(bisect.bisect_left(times, time - _LAGS[-1]) - 1, 0)
            track = np.array([*boxes[first:], boxes[-1]])
            if len(boxes) > 1:  # the new frame has no box yet
                track[-1, :2] += np.subtract(boxes[-1][:2], boxes[-2][:2])
            found = np.array([hint.box for hint in hints])[:, None]
            ends = np.minimum(found[..., :2] + found[..., 2:], track[:, :2] + track[:, 2:])
            shared = (ends - np.maximum(found[..., :2], track[:, :2])).clip(0).prod(axis=2)
            ious = shared / (found[..., 2:].prod(axis=2) + track[:, 2:].prod(axis=1) - shared)
            fits = np.interp(time - _LAGS, [*times[first:], now], ious.max(axis=0))
            self._fits, self._rounds = (
                _LAG_MEMORY * self._fits + fits,
                _LAG_MEMORY * self._rounds + 1,
            )
        best = self._fits.argmax()
        is_clear = self._fits[best] - self._fits[0] > _MIN_GAIN + _MIN_GAIN_A_ROUND * self._rounds
        return float(_LAGS[best]) if is_clear else 0.0
