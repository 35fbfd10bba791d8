"""Brings a detector's boxes from the frame that they were found on to the newest one."""

from __future__ import annotations

from collections import deque

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.scene.camera_motion import STILL, Shift

MOST_SECONDS = 2.0
_MOST_FRAMES = 256
_SAME = 0.2  # an overlap


class Trail:
    """The last frames' times, with the camera's shift into each and the box in it."""

    def __init__(self) -> None:
        self._steps: deque[tuple[float, Shift, Box]] = deque(maxlen=_MOST_FRAMES)

    def add(self, time: float | None, shift: Shift, box: Box, broken: bool) -> None:
        """Nothing is brought over a frame that is `broken` off from the last."""
        if broken or time is None or (self._steps and time < self._steps[-1][0]):
            self._steps.clear()
        if time is not None:
            self._steps.append((time, shift, box))

    def forward(self, hints: list[Pose], time: float, now: float, last: Shift) -> list[Pose] | None:
        """What was on the box has gone with it, and the rest with the background.

        Args:
            now: the new frame's time, and `last` the camera's shift into it.
        """
        steps = list(self._steps)
        if not steps or not max(steps[0][0] - 1e-3, now - MOST_SECONDS) <= time < now + 1e-3:
            return None
        if time > (steps[-1][0] + now) / 2:
            return hints
        index = min(range(len(steps)), key=lambda index: abs(steps[index][0] - time))
        began, ended, shift = steps[index][0], steps[-1][0], STILL
        then, box = Pose.of(steps[index][2]), Pose.of(steps[-1][2])
        for _, step, _ in steps[index + 1 :]:
            shift = shift.then(step)
        zoom, carried = box.size / then.size, shift.carry(then)
        walked = complex(box.x - carried.x, box.y - carried.y)
        onward = walked * min((now - ended) / (ended - began), 1) if ended > began else 0
        offset = complex(box.x - zoom * then.x, box.y - zoom * then.y) + onward
        riding, standing = Shift(zoom, offset).then(last), shift.then(last)
        return [
            riding.carry(hint) if hint.box.overlap(then.box) > _SAME else standing.carry(hint)
            for hint in hints
        ]
