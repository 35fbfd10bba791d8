// Compiled once for each instruction set, which CSRDCF_TABLE names.
#include "admm.hpp"
#include "depth.hpp"
#include "features.hpp"
#include "likeness.hpp"
#include "response.hpp"
#include "sampling.hpp"
#include "scene.hpp"
#include "segmentation.hpp"
#include "shape.hpp"

namespace csrdcf {

const Kernels CSRDCF_TABLE = {
    sample, quantise, features, transform, shift, correlate, lead, channel_peaks, learn_filter,
    blend, peaks, histograms, likelihood, weigh, stripes, dots, infer, segment, shape_features,
    shape_correlate, shape_peak, shape_learn, match, shrink, flow, consensus, depths, tally,
    layer_map};

}  // namespace csrdcf
