"""The search region around a target, and the features sampled from it."""

from __future__ import annotations

import math

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf import colour_names
from csrdcf_ros.dcf.parameters import DCF
from csrdcf_ros.kernels.interface import (
    CELL,
    CHANNELS,
    GREY,
    HOG_STRIDE,
    Array,
    Kernels,
    buffer,
    spectrum_buffer,
)


def _extent(config: TrackerConfig, pose: Pose, side: float) -> float:
    """Give the region's length along one side of the box, in units of that side."""
    margin = config.padding * pose.size
    square = (pose.width + pose.height) / 2 + margin
    length = square * ((side + margin) / square) ** config.region_stretch
    return max(length / side, DCF.min_extent)


def _shows_no_colour(view: View, area: Pose) -> bool:
    probe = buffer(3, 64, 64)
    view.fill(probe, area)
    return bool(np.ptp(probe, axis=0).max() <= DCF.grey_spread)


def _used_channels(config: TrackerConfig, is_grey: bool) -> Array:
    used = buffer(CHANNELS)
    used[:GREY] = config.use_hog
    used[GREY] = config.use_grey
    has_names = config.use_grey_bands if is_grey else config.use_colour_names
    used[HOG_STRIDE : HOG_STRIDE + colour_names.NAMES] = has_names
    return used


def _in_box(coordinates: Array) -> Array:
    """The middle cells always are, however thin the box is."""
    return abs(coordinates) <= max(1, abs(coordinates).min())


class Region:
    """A square grid of cells. It grows with the target, which so always covers the same cells.

    Attributes:
        extent: the region's width and height, in boxes.
        cells: the box's width and height, in cells.
        even_cells: the same, rounded so that the box stays centred on the grid.
        used: 1 for each channel that carries a feature.
    """

    def __init__(
        self, config: TrackerConfig, view: View, pose: Pose, is_grey: bool | None = None
    ) -> None:
        self.grid = config.grid_size
        self.extent = _extent(config, pose, pose.width), _extent(config, pose, pose.height)
        self.cells = self.grid / self.extent[0], self.grid / self.extent[1]
        columns, rows = (max(2, 2 * round(cells / 2)) for cells in self.cells)
        self.even_cells = columns, rows
        hann = np.hanning(self.grid + 2)[1:-1] ** config.window_power
        self.window = np.outer(hann, hann).astype(np.float32)
        self.no_window = np.ones_like(self.window)
        across, down = self.coordinates()
        self.box_mask = (_in_box(across) & _in_box(down)).astype(np.float32)
        if is_grey is None:
            is_grey = _shows_no_colour(view, self.area(pose))
        self.is_grey = is_grey
        self.names = colour_names.table_for(config, is_grey)
        self.used = _used_channels(config, is_grey)

    def area(self, pose: Pose) -> Pose:
        """Give the part of the image that the region around a box covers."""
        return pose.scaled(*self.extent)

    def displaced(self, pose: Pose, x_cells: float, y_cells: float) -> Pose:
        columns, rows = self.cells
        return pose.moved(x_cells * pose.width / columns, y_cells * pose.height / rows)

    def cells_between(self, pose: Pose, other: Pose) -> tuple[float, float]:
        """The reverse of `displaced`."""
        right, down = pose.offset_of(other)
        columns, rows = self.cells
        return right * columns / pose.width, down * rows / pose.height

    def coordinates(self, per_cell: int = 1) -> tuple[Array, Array]:
        """Give a row of x and a column of y over the region, in which the box spans -1 to 1."""
        steps = (np.arange(self.grid * per_cell) + 0.5) / per_cell - self.grid / 2
        return 2 * steps[None] / self.cells[0], 2 * steps[:, None] / self.cells[1]


class Sample:
    """The region at one pose: pixels, colours, features and their spectrum. It is reused.

    Attributes:
        offset: of the pose from the middle of the pixels and the features, in cells.
        has_edges: false on a blank picture.
    """

    def __init__(self, region: Region) -> None:
        grid = region.grid
        self.patch = buffer(1 if region.is_grey else 3, grid * CELL, grid * CELL)
        self.colours = np.zeros((2 * grid, 2 * grid), np.uint16)
        self.features = buffer(grid, grid, CHANNELS)
        self.spectrum = spectrum_buffer(grid)
        self.pose = Pose(0, 0, 1, 1)
        self.offset = 0.0, 0.0
        self.has_edges = False
        self._region = region

    def take(self, view: View, pose: Pose, windowed: bool = True) -> None:
        region = self._region
        kernels = view.kernels
        window = region.window if windowed else region.no_window
        self.pose = pose
        self.offset = 0.0, 0.0
        view.fill(self.patch, region.area(pose))
        self.has_edges = kernels.features(
            self.patch, region.names, window, self.colours, self.features
        )
        kernels.transform(self.features, self.spectrum)

    def move(self, kernels: Kernels, pose: Pose) -> None:
        """Stand in for the sample at a pose that `is_near`. Pixels and features stay put."""
        self.offset = self._region.cells_between(self.pose, pose)
        self.pose = pose
        kernels.shift(self.spectrum, self.colours, *self.offset)

    def is_near(self, pose: Pose) -> bool:
        own = self.pose
        if abs(pose.width / own.width - 1) + abs(pose.height / own.height - 1) >= DCF.max_resize:
            return False
        return math.hypot(*self._region.cells_between(own, pose)) < DCF.max_shift
