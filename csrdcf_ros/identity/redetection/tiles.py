"""Runs the filter and the colours over parts of the image, away from the tracked box."""

from __future__ import annotations

import cv2
import numpy as np

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.model import Model
from csrdcf_ros.dcf.peaks import Peak
from csrdcf_ros.dcf.region import Sample
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.sliding_window import SlidingWindow
from csrdcf_ros.kernels.interface import CELL, buffer

_COLUMNS = 40  # cells of the overview in which blobs are sought
_ROWS = 32


class TileScanner:
    """It holds only working memory. A call costs the same for any size of image or target.

    Args:
        tile: a sample that it may overwrite.
    """

    def __init__(self, model: Model, tile: Sample) -> None:
        self._model = model
        self._tile = tile
        across, down = model.region.extent
        self._reach = max(across - 1, across / 2), max(down - 1, down / 2)
        self._overview = buffer(len(tile.patch), _ROWS * CELL, _COLUMNS * CELL)
        self._colours = np.zeros((2 * _ROWS, 2 * _COLUMNS), np.uint16)
        self._cells = buffer(_ROWS, _COLUMNS)

    def window(self, view: View, around: Pose) -> SlidingWindow:
        return SlidingWindow(around, self._reach, (view.frame.width, view.frame.height))

    def peaks(self, view: View, tile: Pose) -> list[Peak]:
        """Give the filter's two best positions in a tile, if they are in the image."""
        # The filter is zero outside the box, so it is exact wherever the whole box is in a tile.
        self._tile.take(view, tile, windowed=False)
        return [
            peak
            for peak in self._model.scan(self._tile)
            if peak.value > 0
            and 0 < peak.pose.x < view.frame.width
            and 0 < peak.pose.y < view.frame.height
        ]

    def colour_blobs(self, view: View, around: Pose, radius: float, count: int) -> list[Pose]:
        """Give the positions within `radius` sizes that stand out most in the target's colours."""
        side = 2 * radius * around.size
        image = Box(0, 0, view.frame.width, view.frame.height)
        area = Box.around(around.x, around.y, side, side).intersection(image)
        if area.area < 1:
            return []
        view.fill(self._overview, Pose.of(area))
        view.kernels.quantise(self._overview, self._colours)
        self._model.colours.likelihood(self._colours, TUNING.blob_odds, self._cells)
        across = min(round(around.width / area.width * _COLUMNS), _COLUMNS) | 1
        down = min(round(around.height / area.height * _ROWS), _ROWS) | 1
        surroundings = cv2.blur(self._cells, (2 * across + 1, 2 * down + 1))
        scores = cv2.blur(self._cells, (across, down)) - TUNING.blob_surround * surroundings
        blobs = []
        for _ in range(count):
            row, column = divmod(int(scores.argmax()), _COLUMNS)
            top = max(row - down, 0)
            left = max(column - across, 0)
            scores[top : row + down + 1, left : column + across + 1] = -1
            x = area.x + (column + 0.5) / _COLUMNS * area.width
            y = area.y + (row + 0.5) / _ROWS * area.height
            blobs.append(around.at(x, y))
        return blobs
