// One-dimensional correlation filters over resized samples of the target: size, shape and angle.
#pragma once

#include "features.hpp"
#include "sampling.hpp"

namespace csrdcf {
namespace {

void shape_features(const Patch& source, const float* warps, const float* weights, int count,
                    int rows, int columns, float* out) {
  const int cells = rows * columns;
  const Patch tile = {scratch(kTile, cells * kCell * kCell), 1, rows * kCell, columns * kCell};
  for (int k = 0; k < count; ++k) {
    resample(source, warps + kWarp * k, tile);
    hog(tile, weights + k * cells, kHogStride, out + size_t(k) * cells * kHogStride);
  }
}

// Transform (count, length) samples along `count`, and sum their products with the model.
// Spectrum and model are (count / 2 + 1, 2, length); `length` is a multiple of 16.
void shape_correlate(const float* samples, int count, int length, const float* model,
                     float* spectrum, float* cross, float* energy) {
  float cos[kMaxGrid], sin[kMaxGrid], wave[2][kMaxGrid];
  for (int i = 0; i < count; ++i) {
    const float angle = 2 * kPi * i / count;
    cos[i] = __builtin_cosf(angle), sin[i] = -__builtin_sinf(angle);
  }
  for (int k = 0; k <= count / 2; ++k, model += 2 * length, spectrum += 2 * length) {
    for (int i = 0; i < count; ++i) wave[0][i] = cos[i * k % count], wave[1][i] = sin[i * k % count];
    Complex product = {};
    Floats power = {};
    for (int d = 0; d < length; d += kLanes) {
      Complex z = {};
      for (int i = 0; i < count; ++i) {
        const Floats value = load(samples + size_t(i) * length + d);
        z.re += value * wave[0][i], z.im += value * wave[1][i];
      }
      store(spectrum + d, z.re), store(spectrum + length + d, z.im);
      product = product + times_conjugate(z, {load(model + d), load(model + length + d)});
      power += z.re * z.re + z.im * z.im;
    }
    cross[2 * k] = total(product.re), cross[2 * k + 1] = total(product.im);
    energy[k] = total(power);
  }
}

int shape_peak(const float* cross, const float* energy, int waves, const float* interpolator,
               int places) {
  float* __restrict response = scratch(kRow, places);
  clear(response, places);
  for (int k = 0; k < 2 * waves; ++k, interpolator += places) {
    const float whitened = cross[k] / (energy[k / 2] + kShapeRegularisation);
    for (int i = 0; i < places; ++i) response[i] += whitened * interpolator[i];
  }
  int best = places / 2;
  float height = 1e-6f;
  for (int i = 0; i < places; ++i)
    if (response[i] > height) height = response[i], best = i;
  return best - places / 2;
}

int shape_fit(const Patch& source, const Series& series, const float* warps, const float* weights,
              const float* model, const float* mean_energy, const float* interpolator, int places,
              float* spectrum, float* energy) {
  const int length = series.rows * series.columns * kHogStride;
  float* samples = scratch(kWork, size_t(series.count) * length);
  float cross[kMaxGrid + 2];
  shape_features(source, warps, weights, series.count, series.rows, series.columns, samples);
  shape_correlate(samples, series.count, length, model, spectrum, cross, energy);
  return shape_peak(cross, mean_energy, series.count / 2 + 1, interpolator, places);
}

// Blend the spectrum into the model, after moving the sample at `offset` to the middle.
void shape_learn(const float* spectrum, int count, int length, float offset, float rate,
                 float* model) {
  for (int k = 0; k <= count / 2; ++k, model += 2 * length, spectrum += 2 * length) {
    const float angle = 2 * kPi * k * offset / count;
    const float cos = rate * __builtin_cosf(angle), sin = rate * __builtin_sinf(angle);
    for (int d = 0; d < length; d += kLanes) {
      const Complex z = turned({load(spectrum + d), load(spectrum + length + d)}, cos, sin);
      store(model + d, load(model + d) * (1 - rate) + z.re);
      store(model + length + d, load(model + length + d) * (1 - rate) + z.im);
    }
  }
}

}  // namespace
}  // namespace csrdcf
