"""One sound call of each kernel."""

import cv2
import numpy as np
from planted import START, scene

from csrdcf_ros.dcf.constrained_filter import ideal_response
from csrdcf_ros.kernels.interface import (
    BINS,
    CHANNELS,
    COLOURS,
    HOG_STRIDE,
    HUES,
    LEVELS,
    NAME_STRIDE,
    STRIPES,
)


def calls(kernels, grid=24):
    """By kernel name: the arguments, and the places of those that it writes."""
    random = np.random.default_rng(0)

    def some(*shape):
        return random.random(shape, np.float32)

    def spectrum():
        out = some(grid, grid // 2 + 1, 2, CHANNELS)
        kernels.transform(some(grid, grid, CHANNELS) - 0.5, out)
        return out

    def colours():
        return random.integers(0, COLOURS, (2 * grid, 2 * grid)).astype(np.uint16)

    image = scene(START)[170:, 190:][: 4 * grid, : 4 * grid]
    patch = np.ascontiguousarray(image.transpose(2, 0, 1), np.float32) + some(3, 4 * grid, 4 * grid)
    bins = random.integers(0, BINS, COLOURS).astype(np.uint16)
    warps = np.array(
        [[3, 1, 5, 1, 0, 0], [3, 1.5, 5, 1.5, 0, 0], [9, 2, 5, 2, -0.25, 0.25]], np.float32
    )
    label, mask = ideal_response(grid, 1.0), (some(grid, grid) > 0.7).astype(np.float32)
    mask[:5] = 0
    settings, series = (3, 0.01, 5.0, 3.0, 20.0), (2, 2, 2, 24 * HOG_STRIDE)
    smooth = cv2.GaussianBlur(some(40, 50), (0, 0), 2)[None]
    matches = some(12, 5) * np.float32([100, 120, 1, 1, 1])
    metres = np.where(some(grid, grid) < 0.4, np.float32("nan"), some(grid, grid))
    return {
        "sample": ([image, (-3.0, 0.75, 2.0, 1.25, 0.0, 0.0), 1.0, 0.0, some(3, 21, 35)], [4]),
        "quantise": ([patch, colours()], [1]),
        "features": (
            [
                patch,
                some(COLOURS, NAME_STRIDE),
                some(grid, grid),
                colours(),
                some(grid, grid, CHANNELS),
            ],
            [3, 4],
        ),
        "transform": ([some(grid, grid, CHANNELS), spectrum()], [1]),
        "shift": ([spectrum(), colours(), 2.0, -1.0], [0, 1]),
        "correlate": ([spectrum(), spectrum(), some(CHANNELS), some(grid, grid)], [3]),
        "channel_peaks": ([spectrum(), spectrum(), some(CHANNELS), 0.1, some(2, CHANNELS)], [4]),
        "centre_peak": ([spectrum(), spectrum(), some(CHANNELS)], []),
        "learn_filter": ([spectrum(), label, mask, spectrum(), settings, spectrum()], [5]),
        "blend": ([some(77), some(77), 0.3], [0]),
        "peaks": ([some(grid, grid)], []),
        "histograms": ([colours(), bins, some(2, 2 * grid, 2 * grid), 0.2, some(2, BINS)], [4]),
        "likelihood": ([colours(), bins, some(2, BINS), 0.4, some(grid, grid)], [4]),
        "contrast": ([colours(), bins, some(2, BINS), some(grid, grid)], []),
        "weigh": ([some(grid, grid), some(grid, grid) ** 8, 6, 18, 1.5, some(grid, grid)], [5]),
        "stripes": (
            [
                colours(),
                3,
                5,
                11,
                bins % (LEVELS * HUES),
                some(14),
                some(LEVELS, LEVELS),
                some(HUES, HUES),
                some(STRIPES * LEVELS * HUES),
            ],
            [8],
        ),
        "best_product": ([some(9, 99), 7, some(99) * (np.arange(99) % 48 > 20)], []),
        "infer": ([some(9, 14), some(9, 14), 3, some(9, 14)], [3]),
        "segment": (
            [some(grid, grid) ** 4, mask, grid > 24, some(grid, grid), some(grid, grid)],
            [3, 4],
        ),
        "narrow": ([mask, 9.0, some(grid, grid), some(grid, grid)], [2, 3]),
        "shape_fit": (
            [
                patch[:1],
                np.array([warps, warps[::-1]]),
                2,
                some(3, 4, 6),
                some(*series),
                some(2, 2),
                some(4, 41) - 0.5,
                some(*series),
                some(2, 2),
            ],
            [7, 8],
        ),
        "shape_learn": (
            [some(*series), some(2, 2), 3, (0.4,), 0.3, some(*series), some(2, 2)],
            [5, 6],
        ),
        "match": (
            [some(grid, grid, CHANNELS), 0.25, -1.5, some(6, 4, CHANNELS), some(6, 4, CHANNELS)],
            [4],
        ),
        "shrink": (
            [
                some(3, 16, 24),
                some(1, 16, 24),
                some(1, 8, 12),
                some(2, 3, 3),
                some(1, 18),
                np.zeros((3, 16, 24), np.uint8),
            ],
            [1, 2, 3, 4, 5],
        ),
        "flow": ([smooth, np.roll(smooth, 1, axis=2), 2.0, 3.0, matches.copy()], [4]),
        "consensus": ([matches, 0.2, 0.4], []),
        "depths": ([some(30, 40) + 1, (3.1, 0.75, 2.2, 0.5, 0.125, 0.25), some(17, 17)], [2]),
        "depth_counts": ([metres, 2, 0.4, 0.7], []),
        "depth_gate": ([metres, 0.4, 0.7, some(grid, grid)], [3]),
    }
