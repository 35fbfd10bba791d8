// Compiled once for each instruction set, which CSRDCF_TABLE names.
#include "admm.hpp"
#include "depth.hpp"
#include "features.hpp"
#include "similarity.hpp"
#include "response.hpp"
#include "sampling.hpp"
#include "scene.hpp"
#include "segmentation.hpp"
#include "shape.hpp"

namespace csrdcf {

const Kernels CSRDCF_TABLE = {
    sample, quantise, features, transform, shift, correlate, centre_peak, channel_peaks, learn_filter,
    blend, peaks, histograms, likelihood, weigh, stripes, dots, infer, segment, shape_features,
    shape_correlate, shape_peak, shape_learn, match, shrink, flow, consensus, depths, depth_counts,
    depth_gate};

}  // namespace csrdcf
