"""From confidence to TRACKING, UNCERTAIN and LOST, with hysteresis."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.result import TrackState


class Status(NamedTuple):
    """The state, and counts of frames in a row."""

    state: TrackState = TrackState.TRACKING
    lost_frames: int = 0
    weak_frames: int = 0
    strong_frames: int = 0

    @property
    def is_lost(self) -> bool:
        return self.state == TrackState.LOST

    def next(self, confidence: float, config: TrackerConfig, is_disputed: bool = False) -> Status:
        """A box that the verifier disputes is never TRACKING, whatever its confidence."""
        state = self.state
        is_strong = confidence >= config.thresholds.found and not is_disputed
        weak = self.weak_frames + 1 if confidence < config.thresholds.lost else 0
        strong = self.strong_frames + 1 if is_strong else 0
        if weak >= config.state_frames:
            state = TrackState.LOST
        elif state == TrackState.LOST:
            if strong >= config.state_frames:
                state = TrackState.TRACKING
        elif confidence < config.thresholds.uncertain or is_disputed:
            state = TrackState.UNCERTAIN
        elif strong:
            state = TrackState.TRACKING
        lost = self.lost_frames + 1 if state == TrackState.LOST else 0
        return Status(state=state, lost_frames=lost, weak_frames=weak, strong_frames=strong)
