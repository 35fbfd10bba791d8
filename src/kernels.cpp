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
    blend, peaks, histograms, likelihood, contrast, weigh, stripes, best_product, infer, segment, narrow,
    shape_fit, shape_learn, match, shrink, flow, consensus, depths, depth_counts, depth_gate};

}  // namespace csrdcf
