// Compiled once for each instruction set, which CSRDCF_TABLE names.
#include "admm.hpp"
#include "features.hpp"
#include "response.hpp"
#include "sampling.hpp"
#include "scene.hpp"
#include "segmentation.hpp"
#include "shape.hpp"

namespace csrdcf {

const Kernels CSRDCF_TABLE = {
    sample, quantise, features,   transform,  shift, correlate,      channel_peaks,   learn_filter,
    blend,  peaks,    histograms, likelihood, infer, shape_features, shape_correlate, shape_learn,
    match,  shrink,   flow,       consensus};

}  // namespace csrdcf
