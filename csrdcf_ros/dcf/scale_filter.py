"""The scale-space filter of Danelljan et al., and the same filter along aspect ratio and angle."""

from __future__ import annotations

import math

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.dcf.parameters import DCF
from csrdcf_ros.kernels.interface import CELL, HOG_STRIDE, Array, Kernels, Warp, buffer

_SUBSTEPS = 20  # places between two samples at which the response is interpolated


def _interpolator(count: int, sigma: float) -> Array:
    """Give the matrix from a cross spectrum to the response at fractional offsets."""
    offsets = np.linspace(-(count // 2), count // 2, (count - 1) * _SUBSTEPS + 1)
    steps = np.fft.fftfreq(count, 1 / count)
    waves = np.arange(count // 2 + 1)
    label = np.fft.rfft(np.exp(-(steps**2) / (2 * sigma**2))).real * np.where(waves, 2, 1)
    angles = 2 * np.pi * np.outer(waves, offsets) / count
    parts = np.stack([np.cos(angles), -np.sin(angles)], axis=1) * label[:, None, None]
    return parts.reshape(-1, len(offsets)).astype(np.float32)


def _sample_cells(config: TrackerConfig, pose: Pose) -> tuple[int, int]:
    """Give the even numbers of columns and rows of one sample."""
    cells = math.sqrt(config.scale_sample_area) / CELL
    stretch = math.sqrt(min(max(pose.width / pose.height, 0.25), 4))
    columns = max(2, 2 * round(cells * stretch / 2))
    rows = max(2, 2 * round(cells / stretch / 2))
    return columns, rows


def _turned(pose: Pose, middle: Pose, angle: float, size: tuple[int, int]) -> Warp:
    """Turn in the image, where the patch that shows `pose` at `middle` may be stretched."""
    turned = Pose(0.5, 0.5, pose.width, pose.height, angle)
    x, x_step, y, y_step, x_skew, y_skew = turned.warp(*size)
    across = middle.width / pose.width
    down = middle.height / pose.height
    left = middle.x - 0.5 + x * across
    top = middle.y - 0.5 + y * down
    return left, x_step * across, top, y_step * down, x_skew * across, y_skew * down


def _warps(config: TrackerConfig, pose: Pose, middle: Pose, size: tuple[int, int]) -> Array:
    """Give (axes, count, 6) warps from the patch to samples of a size in pixels."""
    steps = np.arange(config.scale_count) - config.scale_count // 2
    factors = config.scale_step**steps
    axes = [[middle.scaled(factor, factor).warp(*size) for factor in factors]]
    if config.use_aspect_ratio:
        axes.append([middle.scaled(factor, 1 / factor).warp(*size) for factor in factors])
    if config.use_rotation:
        axes.append([_turned(pose, middle, DCF.turn * step, size) for step in steps])
    return np.array(axes, np.float32)


class Sizes:
    """The spectra of the samples around a pose. It is reused.

    Attributes:
        offsets: for each axis that was sampled, where the fitted pose lies, in samples.
    """

    def __init__(self, model: Array) -> None:
        self.spectrum = buffer(*model.shape)
        self.energy = buffer(*model.shape[:2])
        self.offsets: tuple[float, ...] = ()


class ScaleFilter:
    """Compares the target with samples along its axes, all cut from one small grey patch.

    The axes are the size, and if they are used, the aspect ratio and then the angle.
    """

    def __init__(self, config: TrackerConfig, kernels: Kernels, pose: Pose) -> None:
        count = config.scale_count
        self._kernels = kernels
        self._config = config
        self._extent = 1.1 * config.scale_step ** (count // 2)  # of the patch, in boxes
        columns, rows = _sample_cells(config, pose)
        zoom = min(CELL * DCF.oversampling * self._extent, 24)
        width = round(columns * zoom)
        height = round(rows * zoom)
        self._patch = buffer(1, height, width)
        middle = Pose(width / 2, height / 2, width / self._extent, height / self._extent)
        self._warps = _warps(config, pose, middle, (columns * CELL, rows * CELL))
        self._axes = len(self._warps)
        self._window = buffer(count, rows, columns)
        self._window[:] = np.hanning(count + 2)[1:-1, None, None]
        self._model = buffer(self._axes, count // 2 + 1, 2, rows * columns * HOG_STRIDE)
        self._mean_energy = buffer(self._axes, count // 2 + 1)
        self._interpolator = _interpolator(count, config.scale_sigma)

    def arrays(self) -> list[Array]:
        """Give all that is learnt."""
        return [self._model, self._mean_energy]

    def new_sizes(self) -> Sizes:
        return Sizes(self._model)

    def measure(self, view: View, pose: Pose, out: Sizes) -> None:
        """Take samples around a pose that is known to be right."""
        self._fit(view, pose, self._axes, out)
        out.offsets = (0.0,) * self._axes

    def estimate(self, view: View, pose: Pose, out: Sizes, with_rotation: bool) -> Pose:
        """Give the pose with its size, aspect ratio and angle corrected."""
        config = self._config
        axes = self._axes
        if config.use_rotation and not with_rotation:
            axes -= 1
        places = self._fit(view, pose, axes, out)
        size = places[0] / _SUBSTEPS
        out.offsets = (size,)
        stretch = 0.0
        if config.use_aspect_ratio:
            stretch = DCF.shape_gain * places[1] / _SUBSTEPS
            out.offsets += (stretch,)
        if config.use_rotation and with_rotation:
            turn = DCF.shape_gain * places[-1] / _SUBSTEPS
            out.offsets += (turn,)
            pose = pose.turned(DCF.turn * turn)
        step = config.scale_step
        return pose.scaled(step ** (size + stretch), step ** (size - stretch))

    def update(self, sizes: Sizes, rate: float) -> None:
        """Learn from samples, shifted so that the fitted pose is in the middle."""
        self._kernels.shape_learn(
            sizes.spectrum,
            sizes.energy,
            self._config.scale_count,
            sizes.offsets,
            rate,
            self._model,
            self._mean_energy,
        )

    def _fit(self, view: View, pose: Pose, axes: int, out: Sizes) -> tuple[int, ...]:
        """Give each axis's best place, in substeps from the middle."""
        view.fill(self._patch, pose.scaled(self._extent, self._extent))
        return self._kernels.shape_fit(
            self._patch,
            self._warps,
            axes,
            self._window,
            self._model,
            self._mean_energy,
            self._interpolator,
            out.spectrum,
            out.energy,
        )
