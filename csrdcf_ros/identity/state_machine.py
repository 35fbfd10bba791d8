"""From confidence to TRACKING, UNCERTAIN and LOST, with hysteresis."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.identity.parameters import TUNING


class Status(NamedTuple):
    """The state, and counts of frames in a row."""

    state: TrackState = TrackState.TRACKING
    lost_frames: int = 0
    weak_frames: int = 0
    strong_frames: int = 0
    likely_seconds: float = 0.0

    @property
    def is_lost(self) -> bool:
        return self.state == TrackState.LOST

    def next(self, confidence: float, config: TrackerConfig, seconds: float) -> Status:
        """A LOST box that stays near `found_threshold` for a while becomes UNCERTAIN.

        Nothing is learnt while LOST, so a target that has changed might never reach it.
        """
        state, found = self.state, config.found_threshold
        weak = self.weak_frames + 1 if confidence < config.lost_threshold else 0
        strong = self.strong_frames + 1 if confidence >= found else 0
        is_likely = confidence * (1 - found) > TUNING.likely_odds * found * (1 - confidence)
        likely = self.likely_seconds + seconds if is_likely else 0.0
        if weak >= config.state_frames:
            state = TrackState.LOST
        elif state == TrackState.LOST and strong >= config.state_frames:
            state = TrackState.TRACKING
        elif state == TrackState.LOST:
            is_lasting = likely > max(TUNING.likely_time, config.state_frames * seconds)
            state = TrackState.UNCERTAIN if is_lasting else state
        elif confidence < config.uncertain_threshold:
            state = TrackState.UNCERTAIN
        elif strong:
            state = TrackState.TRACKING
        lost = self.lost_frames + 1 if state == TrackState.LOST else 0
        return Status(state, lost, weak, strong, likely)
