"""The checks that every controller makes of the tracks, before it acts on a target."""

from __future__ import annotations

import abc
from typing import Generic, NamedTuple, TypeVar

from csrdcf_ros.core.result import TrackState
from csrdcf_ros.robot.control.cautions import Cautions
from csrdcf_ros.robot.control.latency_monitor import LatencyMonitor
from csrdcf_ros.robot.control.settings import ControlSettings
from csrdcf_ros.robot.control.target_selector import TargetSelector
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.tracking.track import Report

Values = TypeVar("Values", bound=ControlSettings)


class Observation(NamedTuple):
    """The chosen target in one image."""

    target: Report
    image_size: tuple[int, int]
    stamp: float  # seconds; the clock's time if the image has none
    caution: Reason | None
    is_new: bool  # the last image had another target, or an earlier start of this one


def is_blind(report: Report) -> bool:
    """LOST with no confidence at all means that the camera has stopped."""
    return report.result.state == TrackState.LOST and not report.result.confidence


class Controller(abc.ABC, Generic[Values]):
    """Times are in seconds; see `LatencyMonitor`.

    Attributes:
        reason: why the last command does not pursue the target.
    """

    def __init__(self, settings: Values) -> None:
        self.settings, self.latency, self.cautions = settings, LatencyMonitor(), Cautions()
        self.reason: Reason | None = Reason.NO_TRACKS
        self._selector, self._paused = TargetSelector(), False
        self._last: tuple[str, int] | None = None

    def pause(self, paused: bool) -> None:
        """To resume is also to accept the present delay."""
        if self._paused and not paused:
            self.latency.restart()
        self._paused = paused

    def fail(self) -> None:
        self._stop(Reason.FAULT)

    def observe(
        self,
        reports: list[Report],
        image_size: tuple[int, int],
        stamp: float,
        clock: float,
        now: float,
    ) -> None:
        if reports and all(map(is_blind, reports)):
            self.latency.heard = now  # the tracker made that stamp up
        else:
            self.latency.observe(stamp, clock, now)
        self.cautions.count_tracks()
        target = self._selector.pick(reports, self.settings.target_id)
        needs_cautions = self.settings.require_cautions or self.cautions.has_publisher
        if isinstance(target, Reason):
            self._stop(target)
        elif objection := self.latency.objection(self.settings.max_age):
            self._stop(objection)
        elif needs_cautions and not (self.cautions.are_arriving or is_blind(target)):
            self._stop(Reason.NO_CAUTIONS)
        else:
            caution = self.cautions.about(target.id, now, self.latency.period)
            last, self._last = self._last, (target.id, target.started)
            self._take(
                Observation(target, image_size, stamp or clock, caution, last != self._last), now
            )

    def _interruption(self, now: float) -> Reason | None:
        """What overrules the last observation."""
        if self._paused:
            return Reason.PAUSED
        return Reason.NO_TRACKS if self.latency.is_silent(now, self.settings.timeout) else None

    @abc.abstractmethod
    def _stop(self, reason: Reason) -> None:
        """Until the next observation."""

    @abc.abstractmethod
    def _take(self, seen: Observation, now: float) -> None:
        """The target may be in any state."""
