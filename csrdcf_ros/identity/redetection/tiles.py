"""Runs the filter and the colours over parts of the image, away from the tracked box."""

from __future__ import annotations

import cv2
import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.peaks import Peak
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.appearance.appearance import Appearance
from csrdcf_ros.identity.redetection.sliding_window import SlidingWindow
from csrdcf_ros.kernels.interface import CELL, buffer

_OVERVIEW = (40, 32)  # cells across and down
_UNSEEN_ODDS = 0.3  # a colour in neither histogram is more likely background


class TileScanner:
    """It holds only working memory. A call costs the same for any size of image or target."""

    def __init__(self, appearance: Appearance) -> None:
        self.appearance, self._model = appearance, appearance.model
        region, (columns, rows) = self._model.region, _OVERVIEW
        # The filter is zero outside the box, so it is exact wherever the whole box is in a tile.
        self._tile = Sample(region, windowed=False)
        across, down = (max(extent - 1, extent / 2) for extent in region.extent)
        self._reach = across, down
        self._overview = buffer(len(self._tile.patch), rows * CELL, columns * CELL)
        self._colours = np.zeros((2 * rows, 2 * columns), np.uint16)
        self._cells = buffer(rows, columns)

    def window(self, view: View, around: Pose) -> SlidingWindow:
        return SlidingWindow(around, self._reach, (view.frame.width, view.frame.height))

    def peaks(self, view: View, tile: Pose) -> list[Peak]:
        """The stable filter's two best positions in a tile, if they are in the image."""
        self._tile.take(view, tile)
        return [
            peak
            for peak in self._model.scan(self._tile, self.appearance.stable_filter)
            if peak.value > 0
            and 0 < peak.pose.x < view.frame.width
            and 0 < peak.pose.y < view.frame.height
        ]

    def colour_blobs(self, view: View, around: Pose, radius: float, count: int) -> list[Pose]:
        """The positions within `radius` sizes that stand out most in the target's colours."""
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
