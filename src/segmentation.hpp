// Colour histograms and the Markov random field behind the spatial reliability map.
#pragma once

#include "simd.hpp"

namespace csrdcf {
namespace {

void histograms(const uint16_t* colours, size_t count, const uint16_t* bins, const float* weights,
                float rate, float* model) {
  for (int side = 0; side < 2; ++side, weights += count, model += kBins) {
    for (int bin = 0; bin < kBins; ++bin) model[bin] *= 1 - rate;
    for (size_t i = 0; i < count; ++i)
      if (weights[i] != 0) model[bins[colours[i] % kColours] % kBins] += rate * weights[i];
  }
}

void likelihood(const uint16_t* colours, int rows, int columns, const uint16_t* bins,
                const float* model, float odds, float* out) {
  alignas(64) float ratio[kBins];
  for (int bin = 0; bin < kBins; ++bin) {
    const float target = odds * (model[bin] + 1e-6f);
    ratio[bin] = 0.25f * target / (target + model[kBins + bin] + 1e-6f);
  }
  const auto of = [&](uint16_t colour) { return ratio[bins[colour % kColours] % kBins]; };
  for (int row = 0; row < rows; ++row, colours += 2 * columns)
    for (int column = 0; column < columns; ++column, colours += 2)
      *out++ = (of(colours[0]) + of(colours[1])) +
               (of(colours[2 * columns]) + of(colours[2 * columns + 1]));
}

// The probability of the target given two independent opinions.
INLINE Floats fuse(Floats a, Floats b) {
  const Floats both = a * b;
  return (both + 1e-9f) / (both + (1 - a) * (1 - b) + 2e-9f);
}

// Maps with a border, stored flat so that every step is one loop over whole vectors.
struct Field {
  int rows, columns, step;

  void repeat_edge(float* map) const {
    for (int row = 0; row < rows; ++row)
      map[row * step - 1] = map[row * step], map[row * step + columns] = map[row * step + columns - 1];
    copy(map - step - 1, map - 1, step);
    copy(map + rows * step - 1, map + (rows - 1) * step - 1, step);
  }

  // The Gaussian-weighted mean of the eight neighbours.
  Floats around(const float* at) const {
    const Floats sides = load(at - 1) + load(at + 1) + load(at - step) + load(at + step);
    const Floats corners =
        load(at - step - 1) + load(at - step + 1) + load(at + step - 1) + load(at + step + 1);
    return sides * (1.0f / 6) + corners * (1.0f / 12);
  }

  template <class Step>
  void fill(float* map, Step value) const {
    for (int i = 0; i < rows * step; i += kLanes) store(map + i, value(i));
    repeat_edge(map);
  }
};

void infer(int rows, int columns, const float* likelihood, const float* start, int iterations,
           float* out) {
  const Field field = {rows, columns, columns + 2};
  const int margin = whole_vectors(field.step + 1 + kLanes);
  const size_t size = whole_vectors(rows * field.step) + 2 * margin;
  float* memory = scratch(kMaps, 4 * size);
  clear(memory, 4 * size);
  float *evidence = memory + margin, *prior = evidence + size, *posterior = prior + size;
  float* agreed = posterior + size;
  for (int row = 0; row < rows; ++row) {
    copy(evidence + row * field.step, likelihood + row * columns, columns);
    copy(prior + row * field.step, start + row * columns, columns);
  }
  field.repeat_edge(prior);
  for (int iteration = 0;; ++iteration) {
    field.fill(posterior, [&](int i) { return fuse(load(evidence + i), load(prior + i)); });
    if (iteration == iterations) break;
    field.fill(agreed, [&](int i) {
      return fuse(load(prior + i), field.around(prior + i)) +
             fuse(load(posterior + i), field.around(posterior + i));
    });
    field.fill(prior, [&](int i) { return (load(agreed + i) + field.around(agreed + i)) * 0.25f; });
  }
  for (int row = 0; row < rows; ++row) copy(out + row * columns, posterior + row * field.step, columns);
}

}  // namespace
}  // namespace csrdcf
