"""The newest tracks of a tracker, as a node that shows them sees them."""

from __future__ import annotations

import itertools
import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray

from csrdcf_ros.core.result import Cause
from csrdcf_ros.msg import TrackArray
from csrdcf_ros.robot.tracking.track import Report
from csrdcf_ros.ros.conversions.messages import causes_in, from_track, nanoseconds
from csrdcf_ros.ros.transport.topics import cautions_topic

STALE_SECONDS = 2.0


class LatestTracks:
    def __init__(self, node: Any, tracker: str) -> None:
        self._tracks = TrackArray()
        self._arrival = 0.0
        self._numbers = itertools.count(1)
        node.create_subscription(TrackArray, f"{tracker}/tracks", self._on_tracks, 1)

    @property
    def stamp(self) -> int:
        return nanoseconds(self._tracks.header.stamp)

    def reports(self) -> list[Report]:
        """Empty once the tracker has fallen silent."""
        fresh = time.monotonic() - self._arrival < STALE_SECONDS
        return [from_track(track) for track in self._tracks.tracks if fresh]

    def new_id(self) -> str:
        """Never the same twice, as the last new target may not show in the tracks yet."""
        taken = {track.id for track in self._tracks.tracks}
        return next(name for n in self._numbers if (name := f"target_{n}") not in taken)

    def _on_tracks(self, tracks: TrackArray) -> None:
        self._tracks = tracks
        self._arrival = time.monotonic()


class LatestCauses:
    """Why a tracker's targets are not TRACKING, by their ids."""

    def __init__(self, node: Any, tracker: str) -> None:
        self.by_id: dict[str, Cause] = {}
        topic = cautions_topic(node, f"{tracker}/tracks")
        node.create_subscription(DiagnosticArray, topic, self._on_cautions, 1)

    def _on_cautions(self, cautions: DiagnosticArray) -> None:
        self.by_id = causes_in(cautions)
