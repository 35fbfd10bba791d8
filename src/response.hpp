// Correlation responses and their peaks.
#pragma once

#include "fft.hpp"

namespace csrdcf {
namespace {

// The weighted sum of the channels' responses, with zero displacement at (grid / 2, grid / 2).
//
// The channels are summed in the spectrum. That leaves one map, whose inverse transform is two
// small matrix products with the columns as lanes.
void correlate(int grid, const float* spectrum, const float* filter, const float* weights,
               float* response) {
  const int half = grid / 2 + 1, width = whole_vectors(grid);
  struct Basis {
    int grid;
    alignas(64) float cos[kMaxGrid][kMaxGrid], sin[kMaxGrid][kMaxGrid];
  };
  static thread_local Basis cache;
  Basis& basis = cache;
  if (basis.grid != grid) {
    basis.grid = grid;
    for (int k = 0; k < grid; ++k)
      for (int i = 0; i < width; ++i) {
        const double angle = 2 * kPi * k * (i - grid / 2) / grid;
        basis.cos[k][i] = __builtin_cos(angle), basis.sin[k][i] = __builtin_sin(angle);
      }
  }
  alignas(64) float re[kMaxGrid / 2 + 1][kMaxGrid], im[kMaxGrid / 2 + 1][kMaxGrid];
  float sum_re[kMaxGrid / 2 + 1][kMaxGrid], sum_im[kMaxGrid / 2 + 1][kMaxGrid];
  for (int v = 0, at = 0; v < grid; ++v)
    for (int u = 0; u < half; ++u, at += kFrequency) {
      Complex sum = {};
      for (int lane = 0; lane < kChannels; lane += kLanes)
        sum = sum + times_conjugate(load_complex(spectrum + at + lane),
                                    load_complex(filter + at + lane)) * load(weights + lane);
      sum_re[u][v] = total(sum.re), sum_im[u][v] = total(sum.im);
    }
  for (int u = 0; u < half; ++u) {
    const float gain = (u == 0 || u == half - 1 ? 1.0f : 2.0f) / (grid * grid);
    for (int y = 0; y < width; y += kLanes) {
      Complex a = {}, b = {};
      for (int v = 0; v < grid; ++v) {
        const Complex wave = {load(basis.cos[v] + y), load(basis.sin[v] + y)};
        a = a + wave * sum_re[u][v], b = b + wave * sum_im[u][v];
      }
      store(re[u] + y, (a.re - b.im) * gain), store(im[u] + y, (a.im + b.re) * gain);
    }
  }
  for (int y = 0; y < grid; ++y) {
    alignas(64) float row[kMaxGrid];
    for (int x = 0; x < width; x += kLanes) {
      Floats a = {}, b = {};
      for (int u = 0; u < half; ++u)
        a += load(basis.cos[u] + x) * re[u][y], b += load(basis.sin[u] + x) * im[u][y];
      store(row + x, a - b);
    }
    copy(response + y * grid, row, grid);
  }
}

// Each channel's two highest peaks after 3x3 suppression, which wraps around as the map does.
Margins channel_peaks(int grid, const float* spectrum, const float* filter, const float* weights,
                      float floor, float* heights, float* margins) {
  const Fourier fourier(grid);
  float* product = scratch(kWork, fourier.floats());
  float* maps = scratch(kMaps, size_t(grid) * grid * kLanes);
  const int step = grid * kLanes;
  Floats plain = {}, floored = {};
  for (int lane = 0; lane < kChannels; lane += kLanes) {
    for (size_t at = lane; at < fourier.floats(); at += kFrequency)
      store_complex(product + at,
                    times_conjugate(load_complex(spectrum + at), load_complex(filter + at)));
    fourier.columns(product + lane, true);
    for (int row = 0; row < grid; row += 2)
      fourier.inverse_rows(product + lane, row, {maps + row * step, maps + (row + 1) * step, kLanes});
    Floats best = {}, next = {};
    for (int row = 0; row < grid; ++row) {
      const float *above = maps + (row + grid - 1) % grid * step, *here = maps + row * step;
      const float* below = maps + (row + 1) % grid * step;
      const auto tallest = [&](int i) {
        return larger(larger(load(above + i), load(below + i)), load(here + i));
      };
      Floats left = tallest(step - kLanes), middle = tallest(0);
      for (int i = 0; i < step; i += kLanes) {
        const Floats right = tallest(i + kLanes < step ? i + kLanes : 0), value = load(here + i);
        const Floats peak = value >= larger(larger(left, right), middle) ? value : Floats{};
        next = larger(next, smaller(best, peak)), best = larger(best, peak);
        left = middle, middle = right;
      }
    }
    best /= float(grid * grid), next /= float(grid * grid);
    const Floats margin = 1 - (next + 1e-12f) / (best + 1e-12f), kept = larger(margin, splat(floor));
    store(heights + lane, best), store(margins + lane, kept);
    plain += margin * load(weights + lane), floored += kept * load(weights + lane);
  }
  return {total(plain), total(floored)};
}

// The vertex of the parabola through three neighbours: its offset, and its rise over the middle.
INLINE void vertex(float before, float middle, float after, float& position, float& height) {
  const float bend = 2 * middle - before - after, slope = 0.5f * (after - before);
  if (bend > 1e-12f) position += slope / bend, height += 0.5f * slope * slope / bend;
}

Peaks peaks(int grid, const float* response) {
  const auto at = [&](int x, int y) {
    const auto wrap = [&](int i) { return i < 0 ? i + grid : i >= grid ? i - grid : i; };
    return response[wrap(y) * grid + wrap(x)];
  };
  const int area = grid * grid, centre = grid / 2 * (grid + 1);
  int found[2] = {centre, centre};
  float heights[2] = {0, 0};
  for (int i = 0; i < area; ++i) {
    const float value = response[i];
    if (!(value > heights[1])) continue;
    bool is_peak = true;
    for (int dy = -1; dy <= 1 && is_peak; ++dy)
      for (int dx = -1; dx <= 1; ++dx) is_peak &= value >= at(i % grid + dx, i / grid + dy);
    if (!is_peak) continue;
    const int rank = value > heights[0] ? 0 : 1;
    found[1] = found[0], heights[1] = heights[0];
    found[rank] = i, heights[rank] = value;
  }
  float xs[2], ys[2];
  for (int k = 0; k < 2; ++k) {
    const int x = found[k] % grid, y = found[k] / grid;
    xs[k] = x - grid / 2, ys[k] = y - grid / 2;
    if (heights[k] > 0) {
      vertex(at(x - 1, y), at(x, y), at(x + 1, y), xs[k], heights[k]);
      vertex(at(x, y - 1), at(x, y), at(x, y + 1), ys[k], heights[k]);
    }
  }
  return {xs[0], ys[0], heights[0], xs[1], ys[1], heights[1]};
}

CentrePeak centre_peak(int grid, const float* spectrum, const float* filter, const float* weights) {
  const int area = grid * grid;
  float* response = scratch(kMaps, area);
  correlate(grid, spectrum, filter, weights, response);
  Quad sum = {}, squares = {};
  for (int i = 0; i < area; i += 4) {
    const Quad values = load<Quad>(response + i);
    sum += values, squares += values * values;
  }
  const float mean = (sum[0] + sum[1] + sum[2] + sum[3]) / area;
  const float variance = (squares[0] + squares[1] + squares[2] + squares[3]) / area - mean * mean;
  float middle = -__builtin_inff();
  for (int y = grid / 2 - 1; y <= grid / 2 + 1; ++y)
    for (int x = grid / 2 - 1; x <= grid / 2 + 1; ++x)
      middle = larger(response[y * grid + x], middle), response[y * grid + x] = 0;
  const Peaks other = peaks(grid, response);
  return {middle, other.x, other.y, other.height, mean, __builtin_sqrtf(larger(variance, 0.0f))};
}

}  // namespace
}  // namespace csrdcf
