"""Looks for the target away from where it is being tracked."""

from __future__ import annotations

import cv2
import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.model import Model, Peak
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.confidence.identity_score import IdentityScorer, Score
from csrdcf_ros.identity.redetection.sliding_window import SlidingWindow
from csrdcf_ros.identity.target_state import TargetState
from csrdcf_ros.kernels.interface import CELL, buffer

_OVERVIEW = (40, 32)  # cells across and down
_UNSEEN_ODDS = 0.3  # a colour in neither histogram is more likely background


class TileScanner:
    """Each call costs the same, whatever the size of the image or of the target."""

    def __init__(self, model: Model, scorer: IdentityScorer, course: TargetState) -> None:
        self._model, self._scorer, self._course = model, scorer, course
        # The filter is zero outside the box, so it is exact wherever the whole box is in a tile.
        self._tile, self._probe = Sample(model.region, windowed=False), Sample(model.region)
        across, down = (max(extent - 1, extent / 2) for extent in model.region.extent)
        self._reach = across, down
        columns, rows = _OVERVIEW
        self._overview = buffer(len(model.search.patch), rows * CELL, columns * CELL)
        self._colours, self._cells = (
            np.zeros((2 * rows, 2 * columns), np.uint16),
            buffer(rows, columns),
        )

    def next_tile(
        self, sweep: SlidingWindow | None, view: View, around: Pose, count: int
    ) -> tuple[SlidingWindow, Pose]:
        """From a sweep, or from a new one over the nearest `count` tiles once that has run out."""
        while sweep is None or (tile := sweep.next()) is None:
            sweep = SlidingWindow(around, self._reach, (view.frame.width, view.frame.height), count)
        return sweep, tile

    def peaks(self, view: View, tile: Pose, first: bool = False) -> list[Peak]:
        """The two best places in a tile and the image, by the stable or the `first` filter."""
        scorer = self._scorer
        filter = scorer.checkpoints.first.filter if first else scorer.judge.stable
        self._tile.take(view, tile)
        return [
            peak
            for peak in self._model.scan(self._tile, filter)
            if peak.value > 0
            and 0 < peak.pose.x < view.frame.width
            and 0 < peak.pose.y < view.frame.height
        ]

    def examine(self, view: View, pose: Pose, by_looks: bool = False) -> Score:
        """Judge a place as one that the target jumped to, or `by_looks` alone."""
        self._probe.take(view, pose)
        place = self._course.place(pose, unbroken=by_looks)
        if by_looks:
            place = place._replace(odds=0.0)
        return self._scorer.examine(self._probe, place)

    def colour_blobs(self, view: View, around: Pose, radius: float, count: int) -> list[Pose]:
        """The places within `radius` sizes that stand out most in the target's colours."""
        side, (columns, rows) = 2 * radius * around.size, _OVERVIEW
        image = Box(0, 0, view.frame.width, view.frame.height)
        area = Box.around(around.x, around.y, side, side).intersection(image)
        if area.area < 1:
            return []
        view.fill(self._overview, Pose.of(area))
        view.kernels.quantise(self._overview, self._colours)
        cells = self._model.colours.likelihood(self._colours, _UNSEEN_ODDS, self._cells)
        across = min(round(around.width / area.width * columns), columns) | 1
        down = min(round(around.height / area.height * rows), rows) | 1
        scores = cv2.blur(cells, (across, down)) - 0.7 * cv2.blur(
            cells, (2 * across + 1, 2 * down + 1)
        )
        blobs = []
        for _ in range(count):
            row, column = divmod(int(scores.argmax()), columns)
            scores[
                max(row - down, 0) : row + down + 1, max(column - across, 0) : column + across + 1
            ] = -1
            x, y = (column + 0.5) / columns, (row + 0.5) / rows
            blobs.append(around.at(area.x + x * area.width, area.y + y * area.height))
        return blobs
