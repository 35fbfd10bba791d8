"""What every implementation of the hot loops offers.

Arrays are contiguous float32 unless a kernel says otherwise, and results go into arrays that the
caller keeps, so that a frame allocates nothing large. The shapes are:

- patch: (1 or 3, height, width) grey or blue, green and red, from 0 to 255.
- colours: (height / 2, width / 2) uint16, five bits each of blue, green and red.
- map: (grid, grid, CHANNELS), with a grid from GRIDS.
- spectrum: from `spectrum_buffer`. The order of its numbers is the implementation's own affair.
"""

from __future__ import annotations

import math
from typing import Any, Protocol

import numpy as np

Array = Any  # numpy.ndarray; its generic form differs between the NumPy versions that we support
Warp = tuple[float, float, float, float, float, float]
"""(x, x step, y, y step, x skew, y skew), with pixel centres at whole numbers.

The first sample lies at (x, y). Each column adds (x step, y skew), and each row (x skew, y step).
"""

CELL = 4
ORIENTATIONS = 18
GREY = 18
HOG_STRIDE = 20
NAME_STRIDE = 12
CHANNELS = HOG_STRIDE + NAME_STRIDE
COLOURS = 1 << 15
BINS = 1 << 12
BLOCK = 8
STRIPES = 3
LEVELS = 12
HUES = 64
MIN_SHARE = 1e-6
SHAPE_REGULARISATION = 0.01
COLOUR_FLOOR = 0.05  # colours may weaken a peak, but never rule it out
WHOLE_ROWS_FROM = 3.0  # rows of the image between two of a patch
GRIDS = (24, 32, 36, 40, 48, 50, 64)


def buffer(*shape: int) -> Array:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    count = math.prod(shape)
    memory = np.zeros(count + 16, np.float32)
    start = -memory.ctypes.data % 64 // 4
    return memory[start : start + count].reshape(shape)


def aligned_copy(array: Array) -> Array:
    copy = buffer(*array.shape)
    copy[...] = array
    return copy


def spectrum_buffer(grid: int) -> Array:
    """Room for the spectrum of a map."""
    return buffer(grid, grid // 2 + 1, 2, CHANNELS)


class Kernels(Protocol):
    """The hot loops."""

    def sample(self, image: Array, warp: Warp, gain: float, offset: float, out: Array, /) -> None:
        """Fill a patch with `gain * image + offset`, bilinearly, repeating the image's edge.

        The image has 1 or 3 channels, any strides, and is uint8, uint16 or float. NaN gives 0.
        From a step of WHOLE_ROWS_FROM, an upright warp takes the nearest rows: mixing two would
        smooth nothing, and read twice the memory.
        """

    def quantise(self, patch: Array, colours: Array, /) -> None:
        """Find the colour of each 2x2 block of a patch."""

    def features(
        self, patch: Array, names: Array, window: Array, colours: Array, out: Array, /
    ) -> bool:
        """Describe each cell, times `window`, and also `quantise` the patch.

        The channels are 18 gradient orientations, grey, a zero, and the cell's mean row of the
        (COLOURS, NAME_STRIDE) table `names`.

        Returns:
            Whether the middle row or column has any gradient.
        """

    def transform(self, features: Array, out: Array, /) -> None:
        """Take the spectrum of a map."""

    def shift(self, spectrum: Array, colours: Array, x: float, y: float, /) -> None:
        """Move a sample's content by (-x, -y) cells, in place.

        The spectrum's wraps around. The colours move by whole places, as one long row.
        """

    def correlate(self, spectrum: Array, filter: Array, weights: Array, out: Array, /) -> None:
        """Sum the channels' weighted responses. Zero displacement is at (grid / 2, grid / 2)."""

    def centre_peak(self, spectrum: Array, filter: Array, weights: Array, /) -> tuple[float, ...]:
        """Compare the middle of that response with the rest.

        Give the highest of the middle 3x3 cells; x, y and height of the highest peak without
        those; and the mean and deviation of all.
        """

    def channel_peaks(
        self, spectrum: Array, filter: Array, weights: Array, floor: float, out: Array, /
    ) -> tuple[float, ...]:
        """Fill (2, CHANNELS) with each channel's highest peak and its margin, at least `floor`.

        The margin is the part of that peak by which it tops the second. Give the margins'
        weighted sum without the floor, and with it.
        """

    def learn_filter(
        self,
        spectrum: Array,
        label: Array,
        mask: Array,
        start: Array | None,
        settings: tuple[int, float, float, float, float],
        out: Array,
        /,
    ) -> None:
        """Learn a filter that is zero outside the (grid, grid) mask: the paper's Algorithm 1.

        Args:
            label: the real (grid, grid / 2 + 1) spectrum of the ideal response.
            start: the first guess, or None for the masked closed-form filter.
            settings: iterations, regularisation, and the penalty with its growth and limit.
        """

    def blend(self, model: Array, sample: Array, rate: float, /) -> None:
        """Take one step of an exponential moving average, in place."""

    def peaks(self, response: Array, /) -> tuple[float, ...]:
        """Give x, y and height of the two highest peaks, interpolated."""

    def histograms(
        self, colours: Array, bins: Array, weights: Array, rate: float, model: Array, /
    ) -> None:
        """Blend two weighted histograms into the (2, BINS) model. `bins` maps colours to bins."""

    def likelihood(
        self, colours: Array, bins: Array, model: Array, odds: float, out: Array, /
    ) -> None:
        """Give each cell the probability, by Bayes' rule, that its colours are the target's."""

    def contrast(self, colours: Array, bins: Array, model: Array, weights: Array, /) -> float:
        """Give the sum of that likelihood at even odds, times a weight for each cell."""

    def weigh(
        self,
        response: Array,
        likelihood: Array,
        columns: int,
        rows: int,
        power: float,
        out: Array,
        /,
    ) -> None:
        """Multiply by a power of COLOUR_FLOOR plus the mean likelihood in a box at each cell."""

    def stripes(
        self,
        colours: Array,
        left: int,
        top: int,
        rows: int,
        bins: Array,
        across: Array,
        level_blur: Array,
        hue_blur: Array,
        out: Array,
        /,
    ) -> None:
        """Describe a box of colours by the roots of STRIPES blurred histograms, as a unit vector.

        `bins` maps colours to LEVELS x HUES bins, and `across` weights the box's columns, with a
        sum of one. Each bin loses MIN_SHARE, so that most are zero.
        """

    def best_product(self, vectors: Array, count: int, vector: Array, /) -> float:
        """Give the largest product of a vector with the first `count` of (n, length) others."""

    def infer(self, likelihood: Array, prior: Array, iterations: int, out: Array, /) -> None:
        """Give the posterior under the Markov random field of Diplaros et al."""

    def segment(
        self, posterior: Array, allowed: Array, clip: bool, foreground: Array, mask: Array, /
    ) -> float:
        """Mark the `allowed` cells that are above a half as `foreground`, and count them.

        `mask` gets all cells above a half, or with `clip` the foreground, and their neighbours.
        """

    def narrow(self, possible: Array, least: float, foreground: Array, mask: Array, /) -> bool:
        """Keep `foreground` to the possible cells, and `mask` to those and their neighbours.

        Returns:
            False, with nothing changed, unless more than `least` cells of foreground are left.
        """

    def shape_fit(
        self,
        patch: Array,
        warps: Array,
        axes: int,
        weights: Array,
        model: Array,
        mean_energy: Array,
        interpolator: Array,
        spectrum: Array,
        energy: Array,
        /,
    ) -> tuple[int, ...]:
        """Correlate series of samples of a grey patch with the model, along the first `axes`.

        Args:
            warps: (all axes, n, 6), one for each sample.
            weights: (n, rows, columns), by which each cell's HOG is multiplied.
            model: (all axes, n / 2 + 1, 2, length) spectra along n, as real and imaginary parts.
            mean_energy: (all axes, n / 2 + 1) the model's squared magnitude.
            interpolator: from the whitened cross spectrum to the response at finer places.
            spectrum: gets the samples', in the shape of `model`.
            energy: gets their squared magnitude.

        Returns:
            For each axis, how many places off the middle the response peaks; 0 if it is flat.
        """

    def shape_learn(
        self,
        spectrum: Array,
        energy: Array,
        count: int,
        offsets: tuple[float, ...],
        rate: float,
        model: Array,
        mean_energy: Array,
        /,
    ) -> None:
        """Blend series of `count` samples into the model, each axis moved back by its offset."""

    def match(
        self, features: Array, x: float, y: float, template: Array, descriptor: Array, /
    ) -> float:
        """Cut cells of a map as a unit vector, and give its product with a template.

        The cut lies (x, y) cells off the centre, and each channel loses its mean. It goes into
        `descriptor`, which like the template is (rows, columns, CHANNELS).
        """

    def shrink(
        self,
        patch: Array,
        fine: Array,
        coarse: Array,
        blocks: Array,
        pattern: Array,
        bytes: Array,
        /,
    ) -> tuple[float, ...]:
        """Reduce a colour patch to what a comparison of two pictures needs.

        `fine` gets the smoothed green over its mean, `coarse` that at half the size, and `blocks`
        the (rows, columns, 3) means of squares of BLOCK pixels. `pattern` gets those less their
        mean colour, as a (1, n) unit vector. `bytes` gets the patch as uint8.

        Returns:
            The mean blue, green and red; how far the blocks are from grey; and their deviation.
        """

    def flow(self, old: Array, new: Array, x_step: float, y_step: float, matches: Array, /) -> None:
        """Refine the steps of windows from one grey patch to the next, as Lucas and Kanade do.

        A match is x, y, the step right and down, and the window's texture: the mean squared slope
        in its flattest direction. In the first four, a pixel measures `x_step` by `y_step`.
        """

    def consensus(
        self, matches: Array, least_texture: float, tolerance: float, /
    ) -> tuple[float, ...]:
        """Fit the zoom, turn and step that most of the matches with texture agree on.

        Give how many do and how many could; then the complex factor and offset, in their parts.
        """

    def depths(self, image: Array, warp: Warp, out: Array, /) -> None:
        """Fill a square with metres, from an image of floats or of uint16 millimetres.

        Each is one pixel's, since mixing neighbours would invent depths at edges. It is NaN outside
        the image, and for a pixel that is not positive, not finite, or 65535 millimetres.
        """

    def depth_counts(
        self, metres: Array, rim: int, near: float, far: float, /
    ) -> tuple[float, ...]:
        """Count the points of a square that are known, and those that are nearer than a depth gate.

        Then, within the `rim`: count those that are known and those in the gate, and give the
        middle one of these, or NaN.
        """

    def depth_gate(self, metres: Array, near: float, far: float, out: Array, /) -> None:
        """Mark a square's points with 1 in a depth gate, and else with 0.

        A hole gets 0 only if more of its neighbours are outside the gate than in it.
        """
