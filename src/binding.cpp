// The Python module: checks every array, then runs a kernel without the interpreter lock.
#include <optional>

#include "buffers.hpp"
#include "unlocked.hpp"

namespace csrdcf {
namespace {

using H = py::handle;
using Colours = Array<const uint16_t>;

struct Backend {
  const Kernels& run;

  void sample(H image, py::tuple warp, float gain, float offset, H out) const {
    const auto numbers = as_warp<float>(warp);
    const Frame frame(image);
    const Out to(out, "out", {kAny, kAny, kAny});
    const Patch patch = as_patch(to, 1);
    const Unlocked unlocked;
    run.sample(frame.image, numbers.data(), gain, offset, patch);
  }

  void quantise(H patch, H colours) const {
    const In in(patch, "patch", {kAny, kAny, kAny});
    const Patch pixels = as_patch(in, 2);
    const Array<uint16_t> to(colours, "colours", {in[1] / 2, in[2] / 2});
    const Unlocked unlocked;
    run.quantise(pixels, to);
  }

  bool features(H patch, H names, H window, H colours, H out) const {
    const In in(patch, "patch", {kAny, kAny, kAny}), table(names, "names", {kColours, kNameStride});
    const Patch pixels = as_patch(in, kCell);
    const In weights(window, "window", {in[1] / kCell, in[2] / kCell});
    const Array<uint16_t> codes(colours, "colours", {in[1] / 2, in[2] / 2});
    const Out to(out, "out", {weights[0], weights[1], kChannels});
    const Unlocked unlocked;
    return run.features(pixels, table, weights, codes, to);
  }

  void transform(H features, H out) const {
    const Spectrum<float> to(out, "out");
    const In in(features, "features", {to[0], to[0], kChannels});
    const Unlocked unlocked;
    run.transform(to[0], in, to);
  }

  void shift(H spectrum, H colours, float x, float y) const {
    const Spectrum<float> to(spectrum, "spectrum");
    const Array<uint16_t> codes(colours, "colours", {2 * to[0], 2 * to[0]});
    const Unlocked unlocked;
    run.shift(to[0], to, codes, x, y);
  }

  void correlate(H spectrum, H filter, H weights, H out) const {
    const Spectrum<const float> f(spectrum, "spectrum"), h(filter, "filter", f[0]);
    const In w(weights, "weights", {kChannels});
    const Out to(out, "out", {f[0], f[0]});
    const Unlocked unlocked;
    run.correlate(f[0], f, h, w, to);
  }

  py::tuple centre_peak(H spectrum, H filter, H weights) const {
    const Spectrum<const float> f(spectrum, "spectrum"), h(filter, "filter", f[0]);
    const In w(weights, "weights", {kChannels});
    const CentrePeak found = unlocked([&] { return run.centre_peak(f[0], f, h, w); });
    return py::make_tuple(found.middle, found.x, found.y, found.other, found.mean, found.deviation);
  }

  py::tuple channel_peaks(H spectrum, H filter, H weights, float floor, H out) const {
    const Spectrum<const float> f(spectrum, "spectrum"), h(filter, "filter", f[0]);
    const In w(weights, "weights", {kChannels});
    const Out to(out, "out", {2, kChannels});
    const Margins means =
        unlocked([&] { return run.channel_peaks(f[0], f, h, w, floor, to, to.data() + kChannels); });
    return py::make_tuple(means.plain, means.floored);
  }

  void learn_filter(H spectrum, H label, H mask, H start, py::tuple settings, H out) const {
    require(settings.size() == 5, "the settings are five numbers");
    const Admm admm = {settings[0].cast<int>(), settings[1].cast<float>(), settings[2].cast<float>(),
                       settings[3].cast<float>(), settings[4].cast<float>()};
    require(admm.iterations >= 0 && admm.iterations <= 10000, "iterations must be 0 to 10000");
    const Spectrum<const float> f(spectrum, "spectrum");
    const In g(label, "label", {f[0], f[1]}), m(mask, "mask", {f[0], f[0]});
    std::optional<Spectrum<const float>> from;
    if (!start.is_none()) from.emplace(start, "start", f[0]);
    const Spectrum<float> to(out, "out", f[0]);
    const Unlocked unlocked;
    run.learn_filter(f[0], f, g, m, from ? from->data() : nullptr, admm, to);
  }

  void blend(H model, H sample, float rate) const {
    const Out to(model, "model", {});
    const In in(sample, "sample", {});
    require(to.size() == in.size(), "model and sample must have the same size");
    std::optional<Unlocked> unlocked;
    if (in.size() > kMaxSide) unlocked.emplace();
    run.blend(to, in, in.size(), rate);
  }

  py::tuple peaks(H response) const {
    const Square<const float> in(response, "response");
    const Peaks p = run.peaks(as_grid(in[0]), in);
    return py::make_tuple(p.x, p.y, p.height, p.second_x, p.second_y, p.second_height);
  }

  void histograms(H colours, H bins, H weights, float rate, H model) const {
    const Colours in(colours, "colours", {kAny, kAny}), table(bins, "bins", {kColours});
    const In w(weights, "weights", {2, in[0], in[1]});
    const Out to(model, "model", {2, kBins});
    const Unlocked unlocked;
    run.histograms(in, in.size(), table, w, rate, to);
  }

  void likelihood(H colours, H bins, H model, float odds, H out) const {
    const Out to(out, "out", {kAny, kAny});
    const Colours in(colours, "colours", {2 * to[0], 2 * to[1]}), table(bins, "bins", {kColours});
    const In histograms(model, "model", {2, kBins});
    const Unlocked unlocked;
    run.likelihood(in, to[0], to[1], table, histograms, odds, to);
  }

  float contrast(H colours, H bins, H model, H weights) const {
    const In w(weights, "weights", {kAny, kAny}), histograms(model, "model", {2, kBins});
    const Colours in(colours, "colours", {2 * w[0], 2 * w[1]}), table(bins, "bins", {kColours});
    const Unlocked unlocked;
    return run.contrast(in, w[0], w[1], table, histograms, w);
  }

  void weigh(H response, H likelihood, int columns, int rows, float power, H out) const {
    const Square<const float> in(response, "response");
    const int grid = as_grid(in[0]);
    require(columns > 0 && columns <= grid && rows > 0 && rows <= grid, "the box must fit the map");
    const In l(likelihood, "likelihood", {grid, grid});
    const Out to(out, "out", {grid, grid});
    const Unlocked unlocked;
    run.weigh(grid, in, l, columns, rows, power, to);
  }

  void stripes(H colours, int left, int top, int rows, H bins, H across, H level_blur, H hue_blur,
               H out) const {
    const Colours in(colours, "colours", {kAny, kAny}), table(bins, "bins", {kColours});
    const In w(across, "across", {kAny}), levels(level_blur, "level_blur", {kLevels, kLevels});
    const In hues(hue_blur, "hue_blur", {kHues, kHues});
    require(left >= 0 && left <= in[1] - w[0] && rows >= kStripes && top >= 0 && top <= in[0] - rows,
            "the box must lie inside the colours, and have a row for each stripe");
    const Out to(out, "out", {kStripes * kLevels * kHues});
    const Unlocked unlocked;
    run.stripes(in, in[1], {left, top, w[0], rows}, table, w, levels, hues, to);
  }

  float best_product(H vectors, int count, H vector) const {
    const In many(vectors, "vectors", {kAny, kAny}), one(vector, "vector", {});
    require(one.size() == size_t(many[1]), "the vectors must have the same length");
    require(count > 0 && count <= many[0], "the count must be from 1 to that of the vectors");
    return run.best_product(many, count, many[1], one);
  }

  void infer(H likelihood, H prior, int iterations, H out) const {
    const In l(likelihood, "likelihood", {kAny, kAny}), p(prior, "prior", {l[0], l[1]});
    require(l[0] <= kMaxSide && l[1] <= kMaxSide, "a map is at most 1024x1024");
    require(iterations >= 0 && iterations <= 10000, "iterations must be 0 to 10000");
    const Out to(out, "out", {l[0], l[1]});
    const Unlocked unlocked;
    run.infer(l[0], l[1], l, p, iterations, to);
  }

  float segment(H posterior, H allowed, bool clip, H foreground, H mask) const {
    const In p(posterior, "posterior", {kAny, kAny}), a(allowed, "allowed", {p[0], p[1]});
    const Out f(foreground, "foreground", {p[0], p[1]}), m(mask, "mask", {p[0], p[1]});
    require(p[1] <= kMaxSide, "a map is at most 1024 wide");
    return run.segment(p[0], p[1], p, a, clip, f, m);
  }

  bool narrow(H possible, float least, H foreground, H mask) const {
    const Square<const float> p(possible, "possible");
    const Square<float> f(foreground, "foreground", p[0]), m(mask, "mask", p[0]);
    return run.narrow(p[0], p[0], p, least, f, m);
  }

  static void check_series(int axes, int all_axes, int count, int length) {
    require(axes > 0 && axes <= all_axes && all_axes <= kMaxAxes, "there are 1 to 3 axes");
    require(count > 0 && count <= kMaxGrid && length % 16 == 0,
            "a series has at most 64 samples, of a multiple of 16 values");
  }

  py::tuple shape_fit(H patch, H warps, int axes, H weights, H model, H mean_energy, H interpolator,
                      H spectrum, H energy) const {
    const In in(patch, "patch", {1, kAny, kAny}), maps(warps, "warps", {kAny, kAny, kWarp});
    const Patch pixels = as_patch(in, 1);
    const In w(weights, "weights", {maps[1], kAny, kAny});
    require(w[1] <= kMaxGrid && w[2] <= kMaxGrid, "a sample is at most 64x64 cells");
    const Series series = {w[0], w[1], w[2]};
    const int waves = series.count / 2 + 1, length = w[1] * w[2] * kHogStride;
    check_series(axes, maps[0], series.count, length);
    const In h(model, "model", {maps[0], waves, 2, length}), mean(mean_energy, "mean_energy", {maps[0], waves});
    const In matrix(interpolator, "interpolator", {2 * waves, kAny});
    const Out z(spectrum, "spectrum", {maps[0], waves, 2, length}), e(energy, "energy", {maps[0], waves});
    int found[kMaxAxes];
    {
      const Unlocked unlocked;
      for (size_t axis = 0, step = size_t(waves) * 2 * length; axis < size_t(axes); ++axis)
        found[axis] = run.shape_fit(pixels, series, maps.data() + axis * series.count * kWarp, w,
                                    h.data() + axis * step, mean.data() + axis * waves, matrix, matrix[1],
                                    z.data() + axis * step, e.data() + axis * waves);
    }
    py::tuple places(axes);
    for (int axis = 0; axis < axes; ++axis) places[axis] = found[axis];
    return places;
  }

  void shape_learn(H spectrum, H energy, int count, py::tuple offsets, float rate, H model,
                   H mean_energy) const {
    const In z(spectrum, "spectrum", {kAny, count / 2 + 1, 2, kAny}), e(energy, "energy", {z[0], z[1]});
    const int axes = offsets.size();
    check_series(axes, z[0], count, z[3]);
    float by[kMaxAxes];
    for (int axis = 0; axis < axes; ++axis) by[axis] = offsets[axis].cast<float>();
    const Out h(model, "model", {z[0], z[1], 2, z[3]}), mean(mean_energy, "mean_energy", {z[0], z[1]});
    const Unlocked unlocked;
    for (size_t axis = 0, step = z.size() / z[0]; axis < size_t(axes); ++axis)
      run.shape_learn(z.data() + axis * step, count, z[3], by[axis], rate, h.data() + axis * step);
    run.blend(mean, e, axes * z[1], rate);
  }

  float match(H features, float x, float y, H reference, H descriptor) const {
    const In f(features, "features", {kAny, kAny, kChannels});
    const In t(reference, "template", {kAny, kAny, kChannels});
    require(f[0] == f[1] && t[0] <= f[0] && t[1] <= f[0], "the template must fit a square map");
    const Out d(descriptor, "descriptor", {t[0], t[1], kChannels});
    const Unlocked unlocked;
    return run.match(f, f[0], x, y, t[0], t[1], t, d);
  }

  py::tuple shrink(H patch, H fine, H coarse, H blocks, H pattern, H bytes) const {
    const In in(patch, "patch", {3, kAny, kAny});
    const Patch pixels = as_patch(in, kBlock);
    const Out f(fine, "fine", {1, in[1], in[2]}), c(coarse, "coarse", {1, in[1] / 2, in[2] / 2});
    const Out b(blocks, "blocks", {in[1] / kBlock, in[2] / kBlock, 3});
    const Out p(pattern, "pattern", {1, Py_ssize_t(b.size())});
    const Array<uint8_t> rounded(bytes, "bytes", {3, in[1], in[2]});
    const Colouring found = unlocked([&] { return run.shrink(pixels, f, c, b, p, rounded); });
    return py::make_tuple(found.blue, found.green, found.red, found.spread, found.deviation);
  }

  void flow(H old, H now, float x_step, float y_step, H matches) const {
    const In one(old, "old", {1, kAny, kAny}), other(now, "new", {1, one[1], one[2]});
    const Patch before = as_patch(one, 1), after = as_patch(other, 1);
    const Out m(matches, "matches", {kAny, sizeof(Match) / 4});
    const Unlocked unlocked;
    run.flow(before, after, x_step, y_step, m[0], reinterpret_cast<Match*>(m.data()));
  }

  py::tuple consensus(H matches, float least_texture, float tolerance) const {
    const In m(matches, "matches", {kAny, sizeof(Match) / 4});
    require(m[0] <= kMaxMatches, "there are at most 256 matches");
    const Consensus c =
        run.consensus(reinterpret_cast<const Match*>(m.data()), m[0], least_texture, tolerance);
    return py::make_tuple(c.agree, c.could, c.cos, c.sin, c.x, c.y);
  }

  void depths(H image, py::tuple warp, H out) const {
    const auto numbers = as_warp<double>(warp);
    const Frame frame(image);
    require(frame.image.channels == 1 && frame.image.pixel != Pixel::u8,
            "depth is one channel of uint16 or floats");
    const Square<float> to(out, "out");
    const Unlocked unlocked;
    run.depths(frame.image, numbers.data(), to[0], to);
  }

  py::tuple depth_counts(H metres, int rim, float near, float far) const {
    const Square<const float> in(metres, "metres");
    require(rim >= 0 && rim <= in[0] / 2, "the rim must fit the map");
    const DepthCounts t = run.depth_counts(in[0], in, rim, near, far);
    return py::make_tuple(t.known, t.nearer, t.core, t.own, t.middle);
  }

  void depth_gate(H metres, float near, float far, H out) const {
    const Square<const float> in(metres, "metres");
    const Square<float> to(out, "out", in[0]);
    run.depth_gate(in[0], in, near, far, to);
  }
};

// What this processor can run, best first.
py::dict backends() {
  py::dict found;
#ifdef CSRDCF_X86
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq"))
    found["avx512"] = Backend{avx512};
  if (has_avx2) found["avx2"] = Backend{avx2};
#endif
  found["baseline"] = Backend{baseline};
  return found;
}

}  // namespace
}  // namespace csrdcf

PYBIND11_MODULE(_compiled, module) {
  using csrdcf::Backend;
#define KERNEL(name) .def(#name, &Backend::name)
  pybind11::class_<Backend>(module, "Backend", pybind11::module_local())
      KERNEL(sample) KERNEL(quantise) KERNEL(features) KERNEL(transform) KERNEL(shift)
      KERNEL(correlate) KERNEL(channel_peaks) KERNEL(learn_filter) KERNEL(blend) KERNEL(peaks)
      KERNEL(histograms) KERNEL(likelihood) KERNEL(contrast) KERNEL(infer) KERNEL(narrow)
      KERNEL(shape_fit) KERNEL(shape_learn) KERNEL(match) KERNEL(shrink) KERNEL(flow)
      KERNEL(consensus) KERNEL(centre_peak) KERNEL(weigh) KERNEL(stripes) KERNEL(best_product)
      KERNEL(segment) KERNEL(depths) KERNEL(depth_counts) KERNEL(depth_gate);
  module.def("backends", csrdcf::backends);
}
