"""One sound call of each kernel."""

import numpy as np
from planted import START, scene

from csrdcf_ros.dcf.constrained_filter import ideal_response
from csrdcf_ros.kernels.interface import BINS, CHANNELS, COLOURS, HOG_STRIDE, NAME_STRIDE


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
    warps = np.array([[3, z, 5, z] for z in (1, 1.5, 2)], np.float32)
    label, mask = ideal_response(grid, 1.0), (some(grid, grid) > 0.7).astype(np.float32)
    mask[:5] = 0
    settings, series = (3, 0.01, 5.0, 3.0, 20.0), (2, 4, 2, 80)
    return {
        "sample": ([image, (-3.0, 0.75, 2.0, 1.25), 1.0, 0.0, some(3, 21, 35)], [4]),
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
        "shift": ([spectrum(), 2.0, -1.0], [0]),
        "correlate": ([spectrum(), spectrum(), some(CHANNELS), some(grid, grid)], [3]),
        "channel_peaks": ([spectrum(), spectrum(), some(2, CHANNELS)], [2]),
        "learn_filter": ([spectrum(), label, mask, spectrum(), settings, spectrum()], [5]),
        "blend": ([some(77), some(77), 0.3], [0]),
        "peaks": ([some(grid, grid)], []),
        "histograms": ([colours(), bins, some(2, 2 * grid, 2 * grid), 0.2, some(2, BINS)], [4]),
        "likelihood": ([colours(), bins, some(2, BINS), 0.4, some(grid, grid)], [4]),
        "infer": ([some(9, 14), some(9, 14), 3, some(9, 14)], [3]),
        "shape_features": ([patch[:1], warps, some(3, 4, 6), some(3, 4, 6, HOG_STRIDE)], [3]),
        "shape_correlate": (
            [some(2, 7, 80), some(*series), some(*series), some(2, 4, 2), some(2, 4)],
            [2, 3, 4],
        ),
        "shape_learn": ([some(*series), 7, some(2), 0.3, some(*series)], [4]),
        "match": (
            [some(grid, grid, CHANNELS), some(3, 6, 4, CHANNELS), some(6, 4, CHANNELS), some(3)],
            [2, 3],
        ),
    }
