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


def is_blind(report: Report) -> bool:
    """LOST with no confidence at all means that the camera has stopped."""
    return report.result.state == TrackState.LOST and not report.result.confidence


class Controller(abc.ABC, Generic[Values]):
    """Times are in seconds; see `LatencyMonitor`.

    Attributes:
        reason: why the last command does not pursue the target.
        choices: counts the user's commands to track: new targets, and resumptions.
    """

    def __init__(self, settings: Values) -> None:
        self.settings = settings
        self.latency = LatencyMonitor()
        self.cautions = Cautions()
        self.reason: Reason | None = Reason.NO_TRACKS
        self.choices = 0
        self._selector = TargetSelector()
        self._is_paused = False
        self._has_observed = False
        self._followed: tuple[str, int] | None = None  # the target's id and start
        if settings.accept_clock_offset:
            self.latency.accept_offset()

    @property
    def waits_for_user(self) -> bool:
        """Whether only a command from the user will set it going."""
        return self._is_paused

    def pause(self, paused: bool) -> None:
        """To resume is a command to track, and also accepts the present age of the images."""
        if self._is_paused and not paused:
            self.latency.accept_offset()
            self._on_resume()
            self.choose()
        self._is_paused = paused

    def choose(self) -> None:
        """The user has given a command to track."""
        self.choices += 1
        self._on_choice()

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
            self.latency.observe(stamp, clock, now, self.settings.max_age)
        self.cautions.count_tracks()
        target = self._pick(reports)
        needs_cautions = self.settings.require_cautions or self.cautions.has_publisher
        if isinstance(target, Reason):
            self._stop(target)
        elif objection := self.latency.objection(self.settings):
            self._stop(objection)
        elif needs_cautions and not (self.cautions.are_arriving or is_blind(target)):
            self._stop(Reason.NO_CAUTIONS)
        else:
            caution = self.cautions.about(target.id)
            self._take(Observation(target, image_size, stamp or clock, caution), now)

    def _pick(self, reports: list[Report]) -> Report | Reason:
        """A target that was there before this controller is no new command."""
        target = self._selector.pick(reports, self.settings.target_id)
        if isinstance(target, Report) and (target.id, target.started) != self._followed:
            self._followed = target.id, target.started
            if self._has_observed:
                self._on_new_target(target.id)
                self.choose()
        self._has_observed = True
        return target

    def _interruption(self, now: float) -> Reason | None:
        """What overrules the last observation."""
        if self._is_paused:
            return Reason.PAUSED
        return Reason.NO_TRACKS if self.latency.is_silent(now, self.settings.timeout) else None

    def _on_resume(self) -> None:
        """The user has ended a pause."""

    def _on_new_target(self, id: str) -> None:
        """The user has started this target, for the first time or again."""

    @abc.abstractmethod
    def _on_choice(self) -> None:
        """The user has given a command to track, in either of those ways."""

    @abc.abstractmethod
    def _stop(self, reason: Reason) -> None:
        """Until the next observation."""

    @abc.abstractmethod
    def _take(self, seen: Observation, now: float) -> None:
        """The target may be in any state."""
