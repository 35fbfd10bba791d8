"""Frames take turns: one fits the size and teaches the model, and the next looks around.

The model moves by a few hundredths a frame, so it loses little by taking two frames in one step.
The target is located in every frame.
"""

from __future__ import annotations


class Scheduler:
    """The period is in frames of a 30 Hz camera, so each frame of a slow one has both turns.

    Attributes:
        full: this frame fits the size and teaches the model.
        spare: this frame has time to look around.
        count: the frames since the last full one, and `span` their time in frames.
    """

    def __init__(self) -> None:
        self.full = self.spare = True
        self.count, self.span, self._unlooked = 0, 0.0, 0

    def begin(self, frames: float, period: int, urgent: bool) -> None:
        self.count, self.span = (1, frames) if self.full else (self.count + 1, self.span + frames)
        self._unlooked = 1 if self.spare else self._unlooked + 1
        self.full = urgent or max(self.count, self.span) >= period
        # A frame has both turns only if the next cannot be waited for.
        patience = period + 1 if self.full else period - 1
        self.spare = max(frames, 1) >= period or self._unlooked >= patience
