"""The kernels on NumPy, SciPy and OpenCV alone. `kernels.interface` documents each."""

from csrdcf_ros.kernels.portable.depth import depth_counts, depth_gate, depths
from csrdcf_ros.kernels.portable.filters import blend, learn_filter, shift, transform
from csrdcf_ros.kernels.portable.patches import features, quantise, sample
from csrdcf_ros.kernels.portable.response import centre_peak, channel_peaks, correlate, peaks
from csrdcf_ros.kernels.portable.scene import consensus, flow, shrink
from csrdcf_ros.kernels.portable.segmentation import (
    contrast,
    histograms,
    infer,
    likelihood,
    narrow,
    segment,
    weigh,
)
from csrdcf_ros.kernels.portable.shape import shape_fit, shape_learn
from csrdcf_ros.kernels.portable.similarity import best_product, match, stripes

__all__ = [
    "best_product",
    "blend",
    "centre_peak",
    "channel_peaks",
    "consensus",
    "contrast",
    "correlate",
    "depth_counts",
    "depth_gate",
    "depths",
    "features",
    "flow",
    "histograms",
    "infer",
    "learn_filter",
    "likelihood",
    "match",
    "narrow",
    "peaks",
    "quantise",
    "sample",
    "segment",
    "shape_fit",
    "shape_learn",
    "shift",
    "shrink",
    "stripes",
    "transform",
    "weigh",
]
