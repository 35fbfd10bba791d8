"""Where a head must turn to, although the field of view or the stamps may be wrong.

Either error makes a head swing. So it keeps a few fits of the camera that may be the true one, and
makes the least move that any of them asks for, which does not overshoot. Each move of the head
measures the camera, and narrows the choice.
"""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.robot.control.directions import Angles, pan_share
from csrdcf_ros.robot.gimbal.camera_fit import CameraFit, HeadPath, measure
from csrdcf_ros.robot.gimbal.trajectory import Motion, Point, urgency

_AS_ASSUMED = CameraFit()
_NARROWEST = CameraFit(scale=1 / 6.5)  # the field of view may be wrong by a factor of six
_WIDEST = CameraFit(scale=6.5)
_SCALE_TOLERANCE = 1.3  # the head is stable with a scale that is wrong by this factor
_SHIFT_TOLERANCE = 0.05  # seconds; the same for the stamps
_CENTRED = math.radians(1)
_SPEED_WINDOW = 0.6  # seconds of images that give the target's speed
_MIN_SPEED_SPAN = 0.2  # seconds; fewer give none
_FIT_WINDOW = 0.9  # seconds of images that measure the camera
_MIN_IMAGES = 7  # that are kept, however slow the camera is
_KEPT_FITS = 21
_MAX_LEAD = 1.5  # seconds


class TargetDirection:
    def __init__(self, head_path: HeadPath) -> None:
        self._head_path = head_path
        self._stamps: deque[float] = deque(maxlen=256)
        self._offsets: deque[Angles] = deque(maxlen=256)
        self._fits = {_NARROWEST, _WIDEST}
        self._measured = deque([_AS_ASSUMED] * _KEPT_FITS, _KEPT_FITS)

    @property
    def usual_fit(self) -> CameraFit:
        """Of many measurements, since a target's or a base's move can spoil a few."""
        return CameraFit(*np.median(self._measured, axis=0).tolist())

    def lose_sight(self) -> None:
        self._stamps.clear()
        self._offsets.clear()

    def add(self, stamp: float, offset: Angles) -> None:
        """`offset` is the turn that would centre the target, by the assumed field of view."""
        if self._stamps and not 0 < stamp - self._stamps[-1] <= _SPEED_WINDOW:
            self.lose_sight()
        self._stamps.append(stamp)
        self._offsets.append(offset)
        while len(self._stamps) > _MIN_IMAGES and stamp - self._stamps[0] > _FIT_WINDOW:
            self._stamps.popleft()
            self._offsets.popleft()
        if len(self._stamps) >= _MIN_IMAGES and stamp - self._stamps[0] > _FIT_WINDOW / 2:
            self._narrow_fits(np.array(self._stamps), np.array(self._offsets))

    def goals(self, start: Point, time: float, interval: float) -> list[Motion]:
        """The angle and speed that each axis should have at a time, if it is now at `start`.

        The longer the `interval` between two readings, the less it trusts the target's speed.
        """
        doubt = max(_SHIFT_TOLERANCE, interval / 3)
        pans, tilts = zip(
            *(self._predicted(fit, time, doubt) for fit in sorted(self._fits)), strict=True
        )
        pan = _least_move(start[0], pans)
        tilt = _least_move(start[1], tilts)
        # A pan that does not show in the picture would be taken for the target's own speed.
        share = pan_share(math.cos(tilt.angle) ** 2)
        pan = Motion(start[0].angle + share * (pan.angle - start[0].angle), share * pan.speed)
        return [pan, tilt]

    def _predicted(self, fit: CameraFit, time: float, doubt: float) -> list[Motion]:
        """The readings may be `doubt` seconds later than the fit says, as a link makes them."""
        stamps = np.array(self._stamps) + fit.shift
        heads = self._head_path(np.array([stamps, stamps + doubt]))
        directions = heads + fit.scale * np.array(self._offsets)
        # With wrong stamps, a change of the head's own speed would pass for the target's.
        choices = np.array([_speeds(stamps - stamps[-1], each) for each in directions])
        speeds = np.clip(0.0, choices.min(axis=0), choices.max(axis=0))
        lead = min(max(time - stamps[-1], 0.0), _MAX_LEAD)
        angles = directions[0, -1] + speeds * lead
        return list(map(Motion, angles.tolist(), speeds.tolist()))

    def _narrow_fits(self, stamps: Array, offsets: Array) -> None:
        """A target's own moves can pass for any fit, so the assumed one always stays a choice."""
        fit = measure(stamps, offsets, self._head_path, self._measured[-1].shift)
        if fit is None or fit.scale > _SCALE_TOLERANCE:  # as when the head keeps up with a target
            # About a centred target, a wrong fit shows itself while the swing is still small.
            if _WIDEST in self._fits and np.hypot(*offsets.T).max() < _CENTRED:
                self._fits = {_AS_ASSUMED}
            return
        self._measured.append(fit)
        if fit.scale > 1 / _SCALE_TOLERANCE and abs(fit.shift) < _SHIFT_TOLERANCE:
            self._fits = {_AS_ASSUMED}
        else:
            scale = max(fit.scale / _SCALE_TOLERANCE, _NARROWEST.scale)
            self._fits = {_AS_ASSUMED, CameraFit(scale, fit.shift)}


def _speeds(stamps: Array, directions: Array) -> Array:
    """A median of slopes, so that a box that jumps is not taken for a fast target."""
    count = max(int((stamps >= -_SPEED_WINDOW).sum()), 4)
    if len(stamps) < count or -stamps[-count] < _MIN_SPEED_SPAN:
        return np.zeros(2)
    apart = count // 4
    turns = directions[-count + apart :] - directions[-count:-apart]
    seconds = stamps[-count + apart :] - stamps[-count:-apart]
    return np.median(turns / seconds[:, None], axis=0)


def _least_move(now: Motion, goals: tuple[Motion, ...]) -> Motion:
    """The goal that asks least of an axis. If they ask for opposite turns, it holds still."""
    asked = [urgency(now, goal) for goal in goals]
    if min(asked) < 0 < max(asked):
        return Motion(now.angle)
    return min(goals, key=lambda goal: abs(urgency(now, goal)))
