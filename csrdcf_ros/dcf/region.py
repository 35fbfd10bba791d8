"""The search region around a target, and the features sampled from it."""

from __future__ import annotations

import cmath
import math

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf import colour_names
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

_MIN_EXTENT = 1.3  # of the region, in boxes: a thin box must fit too
_NEAR, _ALIKE = 1.0, 0.05  # cells, and parts of the sides
GREY_SPREAD = 3.0  # levels between the channels that a codec may leave in grey video


class Region:
    """A square grid of cells. It grows with the target, which so always covers the same cells.

    Attributes:
        extent: the region's width and height, in boxes.
        cells: the box's width and height, in cells.
        used: 1 for each channel that carries a feature.
    """

    def __init__(
        self, config: TrackerConfig, view: View, pose: Pose, is_grey: bool | None = None
    ) -> None:
        self.grid = config.grid_size
        margin = config.padding * pose.size
        square = (pose.width + pose.height) / 2 + margin
        self.extent = tuple(
            max(square * ((side + margin) / square) ** config.region_stretch / side, _MIN_EXTENT)
            for side in (pose.width, pose.height)
        )
        self.cells = self.grid / self.extent[0], self.grid / self.extent[1]
        hann = np.hanning(self.grid + 2)[1:-1] ** config.window_power
        self.window = np.outer(hann, hann).astype(np.float32)
        across, down = self.coordinates()
        inside_x, inside_y = (abs(v) <= max(1, abs(v).min()) for v in (across, down))
        self.box_mask = (inside_x & inside_y).astype(np.float32)

        if is_grey is None:
            probe = buffer(3, 64, 64)
            view.fill(probe, self.area(pose))
            is_grey = bool(np.ptp(probe, axis=0).max() <= GREY_SPREAD)
        self.is_grey = is_grey
        self.names = colour_names.table_for(config, self.is_grey)
        self.used = buffer(CHANNELS)
        self.used[:GREY], self.used[GREY] = config.use_hog, config.use_grey
        named = config.use_grey_bands if self.is_grey else config.use_colour_names
        self.used[HOG_STRIDE : HOG_STRIDE + colour_names.NAMES] = named

    def area(self, pose: Pose) -> Pose:
        return pose.scaled(*self.extent)

    def displaced(self, pose: Pose, x_cells: float, y_cells: float) -> Pose:
        columns, rows = self.cells
        return pose.moved(x_cells * pose.width / columns, y_cells * pose.height / rows)

    def cells_between(self, pose: Pose, other: Pose) -> tuple[float, float]:
        """The reverse of `displaced`."""
        step = complex(other.x - pose.x, other.y - pose.y) * cmath.rect(1, -pose.angle)
        return step.real * self.cells[0] / pose.width, step.imag * self.cells[1] / pose.height

    def coordinates(self, per_cell: int = 1) -> tuple[Array, Array]:
        """A row of x and a column of y over the region, in which the box spans -1 to 1."""
        steps = (np.arange(self.grid * per_cell) + 0.5) / per_cell - self.grid / 2
        return 2 * steps[None] / self.cells[0], 2 * steps[:, None] / self.cells[1]

    def even_cells(self) -> tuple[int, int]:
        """The box's columns and rows, rounded so that it stays centred on the grid."""
        columns, rows = (max(2, 2 * round(cells / 2)) for cells in self.cells)
        return columns, rows


class Sample:
    """The region at one pose: pixels, colours, features and their spectrum. It is reused."""

    def __init__(self, region: Region, windowed: bool = True) -> None:
        grid = region.grid
        self.patch = buffer(1 if region.is_grey else 3, grid * CELL, grid * CELL)
        self.colours = np.zeros((2 * grid, 2 * grid), np.uint16)
        self.features = buffer(grid, grid, CHANNELS)
        self.spectrum = spectrum_buffer(grid)
        self.pose, self.offset = Pose(0, 0, 1, 1), (0.0, 0.0)
        self._region = region
        self._window = region.window if windowed else np.ones_like(region.window)

    def take(self, view: View, pose: Pose) -> None:
        region, kernels, self.pose = self._region, view.kernels, pose
        self.offset = 0.0, 0.0
        view.fill(self.patch, region.area(pose))
        kernels.features(self.patch, region.names, self._window, self.colours, self.features)
        kernels.transform(self.features, self.spectrum)

    def move(self, kernels: Kernels, pose: Pose) -> None:
        """Stand in for the sample at a pose that is `near`. Pixels and features stay put."""
        self.offset, self.pose = self._region.cells_between(self.pose, pose), pose
        kernels.shift(self.spectrum, *self.offset)
        right, down = (round(2 * cells) for cells in self.offset)
        # What wraps around from row to row is far from the box.
        flat, step = self.colours.reshape(-1), down * len(self.colours) + right
        if step > 0:
            flat[:-step] = flat[step:]
        elif step < 0:
            flat[-step:] = flat[:step]

    def is_near(self, pose: Pose) -> bool:
        own = self.pose
        alike = abs(pose.width / own.width - 1) + abs(pose.height / own.height - 1) < _ALIKE
        return alike and math.hypot(*self._region.cells_between(own, pose)) < _NEAR

    def is_blank(self) -> bool:
        """Whether the middle row and column both have no gradient at all."""
        middle, gradients = len(self.features) // 2, self.features[..., :GREY]
        if any(gradients[middle, middle].tolist()):
            return False
        return not (np.count_nonzero(gradients[middle]) or np.count_nonzero(gradients[:, middle]))
