"""How much each feature channel is to be believed (section 3.3 of the paper)."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.kernels.interface import CHANNELS, Array, Kernels, buffer

DETECTION_FLOOR = 0.5  # a look-alike nearby must not silence a channel that is right


class ChannelReliability:
    """The channels' weights, which sum to one. When not `adaptive` they stay equal."""

    def __init__(self, kernels: Kernels, used: Array, adaptive: bool) -> None:
        self.weights = buffer(CHANNELS)
        self.weights[:] = used / max(used.sum(), 1)
        self._kernels, self._used, self._adaptive = kernels, used, adaptive
        self._peaks = buffer(2, CHANNELS)
        self._detection = used
        self.distinctness = 1.0  # the detection reliability without its floor

    def detection_reliability(self, spectrum: Array, filter: Array) -> float:
        """Score each channel by how far its first peak tops its second; give the weighted mean."""
        self._kernels.channel_peaks(spectrum, filter, self._peaks)
        first, second = self._peaks + 1e-12
        margins = 1 - second / first
        self._detection = np.maximum(margins, DETECTION_FLOOR) * self._used
        self.distinctness = float(margins.dot(self.weights))
        return min(max(float(self._detection.dot(self.weights)), DETECTION_FLOOR), 1.0)

    def update(self, spectrum: Array, filter: Array, rate: float) -> None:
        """Move the weights toward learning reliability times detection reliability.

        A channel that cannot tell the target from its surroundings fits the ideal response badly,
        and least squares then flattens its peak on its own training sample.
        """
        if not self._adaptive:
            return
        self._kernels.channel_peaks(spectrum, filter, self._peaks)
        reliability = self._peaks[0] * self._detection
        total = float(reliability.sum())
        if total > 1e-9:
            self._kernels.blend(self.weights, reliability / total, rate)
