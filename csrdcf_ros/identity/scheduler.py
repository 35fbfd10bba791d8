"""Shares the work out among frames. It postpones work, and never drops it.

The target is located in every frame. The model moves by a few hundredths a frame, so it loses
little by taking two frames in one step.
"""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.dcf.peaks import Peak
from csrdcf_ros.identity.confidence.candidate import Candidate
from csrdcf_ros.identity.parameters import TUNING


class Schedule(NamedTuple):
    """The work of one frame. On a slow camera, each frame is of both kinds."""

    is_update: bool = True  # it fits the size, and updates the model
    is_idle: bool = True  # it has time to scan for distractors, and to refine the box
    frames: int = 0  # since the last update frame
    periods: float = 0.0  # the same in periods of a 30 Hz camera
    busy_frames: int = 0  # since the last idle frame
    updates: int = 0  # so far

    def next(self, periods: float, update_period: int, is_urgent: bool) -> Schedule:
        """Give the work of a frame that comes so many `periods` later."""
        frames = 1
        waited = periods
        if not self.is_update:
            frames += self.frames
            waited += self.periods
        busy_frames = 1 if self.is_idle else self.busy_frames + 1
        is_update = is_urgent or max(frames, waited) >= update_period
        # An update frame is idle too only if that work cannot wait for the next.
        max_busy = update_period + 1 if is_update else update_period - 1
        is_idle = max(periods, 1) >= update_period or busy_frames >= max_busy
        return Schedule(
            is_update=is_update,
            is_idle=is_idle,
            frames=frames,
            periods=waited,
            busy_frames=busy_frames,
            updates=self.updates + 1 if is_update else self.updates,
        )


def may_reuse_looks(last: Candidate, peaks: tuple[Peak, Peak]) -> bool:
    """Whether a frame between two updates can do with the looks of the last candidate.

    The peaks are weighted by the colours, so they show a change of edges or of colours.
    """
    best, second = peaks
    return (
        last.is_confident
        and not last.prior.is_jump
        and best.value > TUNING.min_response_kept * last.response
        and second.value < TUNING.min_response_share * best.value
    )
