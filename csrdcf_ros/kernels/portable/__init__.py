"""The kernels on NumPy, SciPy and OpenCV alone. `kernels.interface` documents each."""

from csrdcf_ros.kernels.portable.depth import depth_counts, depth_gate, depths
from csrdcf_ros.kernels.portable.filters import blend, learn_filter, shift, transform
from csrdcf_ros.kernels.portable.patches import features, quantise, sample
from csrdcf_ros.kernels.portable.response import centre_peak, channel_peaks, correlate, peaks
from csrdcf_ros.kernels.portable.scene import consensus, flow, shrink
from csrdcf_ros.kernels.portable.segmentation import histograms, infer, likelihood, segment, weigh
from csrdcf_ros.kernels.portable.shape import (
    shape_correlate,
    shape_features,
    shape_learn,
    shape_peaks,
)
from csrdcf_ros.kernels.portable.similarity import dots, match, stripes

__all__ = [
    "blend",
    "centre_peak",
    "channel_peaks",
    "consensus",
    "correlate",
    "depth_counts",
    "depth_gate",
    "depths",
    "dots",
    "features",
    "flow",
    "histograms",
    "infer",
    "learn_filter",
    "likelihood",
    "match",
    "peaks",
    "quantise",
    "sample",
    "segment",
    "shape_correlate",
    "shape_features",
    "shape_learn",
    "shape_peaks",
    "shift",
    "shrink",
    "stripes",
    "transform",
    "weigh",
]
