"""A verdict beyond doubt stands until the next full frame, unless anything has become worse."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.dcf.model import Peak
from csrdcf_ros.identity.confidence.identity_score import Score
from csrdcf_ros.identity.confidence.position_prior import Place

_KEPT, _RIVAL = 0.85, 0.5  # parts of the peak's height: that must be left, and that a second lacks
_ODDS, _OUTSIDE = 0.2, 0.05


class CachedScore(NamedTuple):
    """The last verdict, and the height of the filter's peak in its frame."""

    score: Score
    height: float

    def covers(self, peaks: tuple[Peak, Peak]) -> bool:
        """The peaks are weighed by the colours, so they show a change of edges or of colours."""
        (best, second), score = peaks, self.score
        return (
            best.value > _KEPT * self.height
            and second.value < _RIVAL * best.value
            and score.is_confident
            and not score.is_contested
        )

    def holds_at(self, place: Place) -> bool:
        """Not if the depth or a hint objects, or the box starts to leave the image."""
        before = self.score.place
        return place.odds > before.odds - _ODDS and place.inside > before.inside - _OUTSIDE
