"""A verdict beyond doubt stands until the next full frame, unless anything has become worse."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.dcf.model import Peak
from csrdcf_ros.identity.clues import Verdict
from csrdcf_ros.identity.whereabouts import Place

_KEPT, _RIVAL = 0.85, 0.5  # parts of the peak's height: that must be left, and that a second lacks
_ODDS, _OUTSIDE = 0.2, 0.05


class Precedent(NamedTuple):
    """The last verdict, and the height of the filter's peak in its frame."""

    verdict: Verdict
    height: float

    def covers(self, peaks: tuple[Peak, Peak]) -> bool:
        """The peaks are weighed by the colours, so they show a change of edges or of colours."""
        (best, second), verdict = peaks, self.verdict
        return (
            best.height > _KEPT * self.height
            and second.height < _RIVAL * best.height
            and verdict.is_sure
            and not verdict.is_contested
        )

    def holds_at(self, place: Place) -> bool:
        """Not if the depth or a hint objects, or the box starts to leave the image."""
        before = self.verdict.place
        return place.odds > before.odds - _ODDS and place.inside > before.inside - _OUTSIDE
