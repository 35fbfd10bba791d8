// Constrained filter learning: Algorithm 1 of the paper.
#pragma once

#include "fft.hpp"

namespace csrdcf {
namespace {

// Multiply by `gain * mask` in space. Rows that the mask leaves empty are never transformed.
void project(const Fourier& fourier, const float* mask, float gain, float* spectrum) {
  const int grid = fourier.grid;
  gain /= grid * grid;
  alignas(64) float memory[2 * kMaxGrid * kLanes];
  const Strided pair = {memory, memory + kLanes, 2 * kLanes};
  for (int lane = 0; lane < kChannels; lane += kLanes) fourier.columns(spectrum + lane, true);
  for (int row = 0; row < grid; row += 2, mask += 2 * grid) {
    int support = 0;
    for (int i = 0; i < 2 * grid; ++i) support += mask[i] != 0;
    if (!support) {
      clear(spectrum + row * fourier.half * kFrequency, 2 * fourier.half * kFrequency);
      continue;
    }
    for (int lane = 0; lane < kChannels; lane += kLanes) {
      fourier.inverse_rows(spectrum + lane, row, pair);
      for (int i = 0; i < grid; ++i) {
        const Complex value = pair.get(i);
        pair.set(i, {value.re * (gain * mask[i]), value.im * (gain * mask[grid + i])});
      }
      fourier.forward_rows(pair, spectrum + lane, row);
    }
  }
  for (int lane = 0; lane < kChannels; lane += kLanes) fourier.columns(spectrum + lane, false);
}

void learn_filter(int grid, const float* spectrum, const float* label, const float* mask,
                  const float* start, const Admm& admm, float* filter) {
  const Fourier fourier(grid);
  const auto each = [&](auto step) {
    for (int k = 0; k < fourier.frequencies(); ++k)
      for (int lane = 0; lane < kChannels; lane += kLanes) {
        const int at = k * kFrequency + lane;
        const Complex f = load_complex(spectrum + at);
        step(at, f * label[k], f.re * f.re + f.im * f.im);
      }
  };
  if (!start) {
    each([&](int at, Complex wanted, Floats energy) {
      store_complex(filter + at, wanted * (1 / (energy + admm.regularisation)));
    });
    project(fourier, mask, 1, filter);
    start = filter;
  } else if (admm.iterations == 0) {
    copy(filter, start, fourier.floats());
  }
  // `dual` holds multiplier + penalty * free filter. That is both what the next projection needs
  // and, less penalty * projection, the next multiplier; so one pass makes two of the paper's steps.
  float* dual = scratch(kDual, fourier.floats());
  float penalty = admm.penalty, previous = 0;
  for (int iteration = 0; iteration < admm.iterations; ++iteration, start = filter) {
    each([&](int at, Complex wanted, Floats energy) {
      const Complex masked = load_complex(start + at);
      const Complex multiplier = iteration ? load_complex(dual + at) - masked * previous : Complex{};
      const Complex free = (wanted + masked * penalty - multiplier) * (1 / (energy + penalty));
      const Complex sum = multiplier + free * penalty;
      store_complex(dual + at, sum), store_complex(filter + at, sum);
    });
    project(fourier, mask, 1 / (admm.regularisation + penalty), filter);
    previous = penalty;
    penalty = smaller(penalty * admm.penalty_growth, admm.penalty_limit);
  }
}

void blend(float* model, const float* sample, size_t count, float rate) {
  for (size_t i = 0; i < count; ++i) model[i] += rate * (sample[i] - model[i]);
}

}  // namespace
}  // namespace csrdcf
