"""How much each feature channel is to be believed (section 3.3 of the paper)."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.dcf.parameters import DCF
from csrdcf_ros.kernels.interface import CHANNELS, Array, Kernels, buffer


class ChannelReliability:
    """The channels' weights, which sum to one. When not `adaptive` they stay equal."""

    def __init__(self, kernels: Kernels, used: Array, adaptive: bool) -> None:
        self.weights = buffer(CHANNELS)
        self.weights[:] = used / max(used.sum(), 1)
        self._kernels = kernels
        self._used = used
        self._adaptive = adaptive
        self._found = buffer(2, CHANNELS)  # each channel's peak and margin, in the search region
        self._found[1] = 1
        self._learnt = buffer(2, CHANNELS)  # the same on the training sample
        self._owed = np.zeros(1)  # the steps that are saved up, as one rate
        self.detection = 1.0  # the weighted mean of the detection reliabilities

    def arrays(self) -> list[Array]:
        return [self.weights, self._owed]

    def detect(self, spectrum: Array, filter: Array) -> None:
        """Score each channel by how far its first peak tops its second."""
        _, mean = self._kernels.channel_peaks(
            spectrum, filter, self.weights, DCF.detection_floor, self._found
        )
        self.detection = min(max(mean, DCF.detection_floor), 1.0)

    def update(self, spectrum: Array, filter: Array, rate: float, period: int = 1) -> None:
        """Move the weights toward learning reliability times detection reliability.

        A channel that cannot tell the target from its surroundings fits the ideal response badly,
        and least squares then flattens its peak on its own training sample. Each step costs a
        transform, so with an update `period` above one, small steps are saved up.
        """
        if not rate:
            return
        owed = float(self._owed[0])
        rate = owed + rate * (1 - owed)
        self._owed[0] = rate
        if not self._adaptive or rate < DCF.saved_step * (period - 1):
            return
        self._owed[0] = 0
        self._kernels.channel_peaks(spectrum, filter, self.weights, 0.0, self._learnt)
        reliability = self._learnt[0] * self._found[1] * self._used
        total = sum(reliability.tolist())
        if total > 1e-9:
            self._kernels.blend(self.weights, reliability / total, rate)
