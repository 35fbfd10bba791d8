"""The scale-space filter of Danelljan et al., and the same filter along aspect ratio and angle."""

from __future__ import annotations

import math

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.frame import View
from csrdcf_ros.kernels.interface import CELL, HOG_STRIDE, Array, Kernels, Warp, buffer

_SUBSTEPS = 20
_TURN = 0.1  # radians between two samples
_GAINS = (1.0, 0.5, 0.5)  # for size, shape and angle; a change of pose looks like the last two
_OVERSAMPLING = 1.5  # pixels of the shared patch for each pixel of a sample


def _interpolator(count: int, sigma: float, offsets: Array) -> Array:
    """The matrix from a cross spectrum to the response at fractional offsets."""
    steps, waves = np.fft.fftfreq(count, 1 / count), np.arange(count // 2 + 1)
    label = np.fft.rfft(np.exp(-(steps**2) / (2 * sigma**2))).real * np.where(waves, 2, 1)
    angles = 2 * np.pi * np.outer(waves, offsets) / count
    parts = np.stack([np.cos(angles), -np.sin(angles)], axis=1) * label[:, None, None]
    return parts.reshape(-1, len(offsets)).astype(np.float32)


def _turned(pose: Pose, middle: Pose, angle: float, columns: int, rows: int) -> Warp:
    """Turn in the image, where the patch that shows `pose` at `middle` may be stretched."""
    x, x_step, y, y_step, x_skew, y_skew = Pose(0.5, 0.5, *pose[2:4], angle).warp(columns, rows)
    across, down = middle.width / pose.width, middle.height / pose.height
    x, y = middle.x - 0.5 + x * across, middle.y - 0.5 + y * down
    return x, x_step * across, y, y_step * down, x_skew * across, y_skew * down


class Sizes:
    """Samples along the first `axes` around a pose, and which of them fitted. It is reused."""

    def __init__(self, axes: int, waves: int, length: int) -> None:
        self.spectrum, self.energy = buffer(axes, waves, 2, length), buffer(axes, waves)
        self.found, self.axes = buffer(axes), axes


class ScaleFilter:
    """Compares the target with samples at several sizes, all cut from one small grey patch."""

    def __init__(self, config: TrackerConfig, kernels: Kernels, pose: Pose) -> None:
        self._kernels, self._count, self._step = kernels, config.scale_count, config.scale_step
        count, axes = config.scale_count, 1 + config.use_aspect_ratio + config.use_rotation
        self._axes = [0] + [1] * config.use_aspect_ratio + [2] * config.use_rotation
        cells = math.sqrt(config.scale_sample_area) / CELL
        stretch = math.sqrt(min(max(pose.width / pose.height, 0.25), 4))
        columns, rows = (max(2, 2 * round(n / 2)) for n in (cells * stretch, cells / stretch))
        self._extent = 1.1 * self._step ** (count // 2)
        zoom = min(CELL * _OVERSAMPLING * self._extent, 24)
        width, height = round(columns * zoom), round(rows * zoom)
        self._patch = buffer(1, height, width)
        middle = Pose(width / 2, height / 2, width / self._extent, height / self._extent)
        factors = self._step ** (np.arange(count) - count // 2)
        poses = [
            middle.scaled(f, f**way)
            for way in (1, -1)[: 1 + config.use_aspect_ratio]
            for f in factors
        ]
        warps = [each.warp(columns * CELL, rows * CELL) for each in poses]
        if config.use_rotation:
            angles = _TURN * (np.arange(count) - count // 2)
            warps += [_turned(pose, middle, angle, columns * CELL, rows * CELL) for angle in angles]
        self._warps = np.array(warps, np.float32)
        self._weights = buffer(axes * count, rows, columns)
        self._weights[:] = np.tile(np.hanning(count + 2)[1:-1], axes)[:, None, None]
        self._features = buffer(axes * count, rows, columns, HOG_STRIDE)

        waves = count // 2 + 1
        self._model = buffer(axes, waves, 2, self._features[0].size)
        self._cross, self._mean_energy = buffer(axes, waves, 2), buffer(axes, waves)
        offsets = np.linspace(-(count // 2), count // 2, (count - 1) * _SUBSTEPS + 1)
        self._interpolator = _interpolator(count, config.scale_sigma, offsets)
        self._best = buffer(axes)

    def arrays(self) -> list[Array]:
        return [self._model, self._mean_energy]

    def new_sizes(self) -> Sizes:
        axes, waves, _, length = self._model.shape
        return Sizes(axes, waves, length)

    def measure(self, view: View, pose: Pose, out: Sizes, with_rotation: bool = True) -> None:
        """Take samples around a pose that is taken to be right."""
        out.axes = axes = len(self._axes) - (2 in self._axes and not with_rotation)
        count = axes * self._count
        view.fill(self._patch, pose.scaled(self._extent, self._extent))
        self._kernels.shape_features(
            self._patch, self._warps[:count], self._weights[:count], self._features[:count]
        )
        series = self._features.reshape(len(self._axes), self._count, -1)
        arrays = series, self._model, out.spectrum, self._cross, out.energy
        self._kernels.shape_correlate(*(each[:axes] for each in arrays))
        out.found.fill(0)

    def estimate(self, view: View, pose: Pose, out: Sizes, with_rotation: bool) -> Pose:
        """Correct the pose's size, aspect ratio and angle."""
        self.measure(view, pose, out, with_rotation)
        self._kernels.shape_peaks(self._cross, self._mean_energy, self._interpolator, self._best)
        steps = [0.0, 0.0, 0.0]
        for axis, best in enumerate(self._best.tolist()[: out.axes]):
            kind = self._axes[axis]
            out.found[axis] = steps[kind] = best / _SUBSTEPS * _GAINS[kind]
        return pose.scaled(
            self._step ** (steps[0] + steps[1]), self._step ** (steps[0] - steps[1])
        ).turned(_TURN * steps[2])

    def update(self, sizes: Sizes, rate: float) -> None:
        """Learn from samples, shifted so that the size found is in the middle."""
        kernels, axes = self._kernels, slice(sizes.axes)
        kernels.shape_learn(
            sizes.spectrum[axes], self._count, sizes.found[axes], rate, self._model[axes]
        )
        kernels.blend(self._mean_energy[axes], sizes.energy[axes], rate)
