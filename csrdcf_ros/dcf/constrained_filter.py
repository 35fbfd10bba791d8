"""The spatially constrained correlation filter (section 3.1 of the paper)."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.dcf.parameters import DCF
from csrdcf_ros.kernels.interface import Array, Kernels, spectrum_buffer


def ideal_response(grid: int, sigma: float) -> Array:
    """The spectrum of a Gaussian at zero displacement. It is real, as the Gaussian is even."""
    steps = np.fft.fftfreq(grid, 1 / grid)
    gaussian = np.exp(-(steps[:, None] ** 2 + steps**2) / (2 * sigma**2))
    return np.ascontiguousarray(np.fft.rfft2(gaussian).real, np.float32)


class ConstrainedFilter:
    """One filter for each channel, as spectra: the running `model`, and this frame's `latest`."""

    def __init__(self, config: TrackerConfig, kernels: Kernels) -> None:
        self.model = spectrum_buffer(config.grid_size)
        self.latest = spectrum_buffer(config.grid_size)
        self._kernels = kernels
        self._warm = config.admm_warm_start
        self._label = ideal_response(config.grid_size, config.response_sigma)
        self._iterations = config.admm_iterations
        self._constants = (
            config.regularisation,
            config.admm_penalty,
            config.admm_penalty_growth,
            config.admm_penalty_limit,
        )
        self._is_new = True

    def solve(self, spectrum: Array, mask: Array) -> None:
        """Find the filter that is zero outside the mask and best fits this sample: Algorithm 1."""
        iterations = self._iterations
        start = None
        if self._warm and iterations:
            if self._is_new:
                iterations = max(iterations, DCF.first_iterations)
            else:
                start = self.model
        settings = (iterations, *self._constants)
        self._kernels.learn_filter(spectrum, self._label, mask, start, settings, self.latest)
        self._is_new = False

    def update(self, rate: float) -> None:
        self._kernels.blend(self.model, self.latest, rate)
