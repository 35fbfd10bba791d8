"""The kernels on NumPy, SciPy and OpenCV alone. `kernels.interface` documents each."""

from csrdcf_ros.kernels.portable.depth import depths, layer_map, tally
from csrdcf_ros.kernels.portable.filters import blend, learn_filter, shift, transform
from csrdcf_ros.kernels.portable.likeness import dots, match, stripes
from csrdcf_ros.kernels.portable.patches import features, quantise, sample
from csrdcf_ros.kernels.portable.response import channel_peaks, correlate, lead, peaks
from csrdcf_ros.kernels.portable.scene import consensus, flow, shrink
from csrdcf_ros.kernels.portable.segmentation import histograms, infer, likelihood, segment, weigh
from csrdcf_ros.kernels.portable.shape import (
    shape_correlate,
    shape_features,
    shape_learn,
    shape_peaks,
)

__all__ = [
    "blend",
    "channel_peaks",
    "consensus",
    "correlate",
    "depths",
    "dots",
    "features",
    "flow",
    "histograms",
    "infer",
    "layer_map",
    "lead",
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
    "tally",
    "transform",
    "weigh",
]
