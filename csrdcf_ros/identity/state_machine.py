"""From confidence to TRACKING, UNCERTAIN and LOST, with hysteresis."""

from __future__ import annotations

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.result import TrackState


class StateMachine:
    def __init__(self) -> None:
        self.state = TrackState.TRACKING
        self.lost_frames = 0
        self._weak = self._strong = 0

    def step(self, confidence: float, config: TrackerConfig) -> TrackState:
        self._weak = self._weak + 1 if confidence < config.lost_threshold else 0
        self._strong = self._strong + 1 if confidence >= config.found_threshold else 0
        if self._weak >= config.state_frames:
            self.state = TrackState.LOST
        elif self.state == TrackState.LOST:
            if self._strong >= config.state_frames:
                self.state = TrackState.TRACKING
        elif confidence < config.uncertain_threshold:
            self.state = TrackState.UNCERTAIN
        elif self._strong:
            self.state = TrackState.TRACKING
        self.lost_frames = self.lost_frames + 1 if self.state == TrackState.LOST else 0
        return self.state
