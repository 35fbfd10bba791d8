"""The newest tracks of a tracker, as a node that shows them sees them."""

from __future__ import annotations

import itertools
import math
import time
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.result import Cause, TrackState
from csrdcf_ros.msg import TrackArray
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.ros.conversions.messages import causes_in, from_track, nanoseconds
from csrdcf_ros.ros.transport.topics import cautions_topic

STALE_SECONDS = 2.0


class Sighting(NamedTuple):
    """Where a target last was TRACKING."""

    stamp: int
    box: Box


class LatestTracks:
    """Any thread may call it."""

    def __init__(self, node: Any, tracker: str) -> None:
        self.stamp = 0
        self._reports: list[Report] = []
        self._sightings: dict[tuple[str, int], Sighting] = {}  # by the id and the start
        self._arrival = -math.inf
        self._numbers = itertools.count(1)
        node.create_subscription(TrackArray, f"{tracker}/tracks", self._on_tracks, 1)

    @property
    def is_fresh(self) -> bool:
        return time.monotonic() - self._arrival < STALE_SECONDS

    def reports(self) -> list[Report]:
        """Empty once the tracker has fallen silent."""
        return self._reports if self.is_fresh else []

    def last_reports(self) -> list[Report]:
        """However old they are."""
        return self._reports

    def sightings(self) -> dict[str, Sighting]:
        return {id: sighting for (id, _), sighting in self._sightings.items()}

    def forget(self, id: str) -> None:
        """Note that a target has stopped, or all. While the camera is silent, no tracks say so."""
        self._reports = [each for each in self._reports if id not in ("", each.id)]

    def new_id(self) -> str:
        """Never the same twice, as the last new target may not show in the tracks yet."""
        taken = {each.id for each in self._reports}
        return next(name for n in self._numbers if (name := f"target_{n}") not in taken)

    def _on_tracks(self, tracks: TrackArray) -> None:
        self.stamp = nanoseconds(tracks.header.stamp)
        self._reports = [from_track(track) for track in tracks.tracks]
        self._arrival = time.monotonic()
        sightings = {}
        for report in self._reports:
            key = report.id, report.started
            if report.result.state == TrackState.TRACKING:
                sightings[key] = Sighting(self.stamp, report.result.box)
            elif key in self._sightings:
                sightings[key] = self._sightings[key]
        self._sightings = sightings


class LatestCauses:
    """Why a tracker's targets are not TRACKING, by their ids."""

    def __init__(self, node: Any, tracker: str) -> None:
        self.by_id: dict[str, Cause] = {}
        topic = cautions_topic(node, f"{tracker}/tracks")
        node.create_subscription(DiagnosticArray, topic, self._on_cautions, 1)

    def _on_cautions(self, cautions: DiagnosticArray) -> None:
        self.by_id = causes_in(cautions)
