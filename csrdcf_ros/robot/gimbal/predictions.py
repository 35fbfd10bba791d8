"""Where the tracker expects its hidden targets, so that a head can go on turning."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.control.controller import Observation, is_blind
from csrdcf_ros.robot.sensing.camera_model import Vector

_MAX_UNSEEN = 1.5  # seconds; a walker is behind a pillar or a passer-by for less
_MAX_AGE = 0.2  # seconds before the tracks' image, since the two topics may overtake each other


class Prediction(NamedTuple):
    bearing: Vector
    unseen: float  # seconds


class Predictions:
    def __init__(self) -> None:
        self._stamp = 0.0
        self._by_id: dict[str, Prediction] = {}

    def take(self, stamp: float, by_id: dict[str, Prediction]) -> None:
        self._stamp = stamp
        self._by_id = by_id

    def completed(self, seen: Observation) -> Observation:
        """Give a target that has only just been LOST as UNCERTAIN, at its predicted place."""
        target = seen.target
        prediction = self._by_id.get(target.id)
        if target.result.state != TrackState.LOST or is_blind(target) or prediction is None:
            return seen
        if not (prediction.unseen < _MAX_UNSEEN and abs(seen.stamp - self._stamp) < _MAX_AGE):
            return seen
        result = dataclasses.replace(target.result, state=TrackState.UNCERTAIN)
        target = dataclasses.replace(target, result=result, bearing=prediction.bearing)
        return seen._replace(target=target, stamp=self._stamp)
