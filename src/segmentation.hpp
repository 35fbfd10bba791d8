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

float contrast(const uint16_t* colours, int rows, int columns, const uint16_t* bins,
               const float* model, const float* weights) {
  float* map = scratch(kMaps, size_t(rows) * columns);
  likelihood(colours, rows, columns, bins, model, 1, map);
  return product(map, weights, rows * columns);
}

// Of a base above zero, to about six digits, by the series of the logarithm and the exponential.
INLINE Floats raised(Floats base, float power) {
  const Ints octaves = (Ints(base) >> 23) - 127;
  const Floats rest = Floats((Ints(base) & 0x7fffff) | 0x3f800000), t = (rest - 1) / (rest + 1), s = t * t;
  const Floats logarithm = t * (2.885390f + s * (0.961797f + s * (0.577078f + s * (0.412199f + s * 0.352f))));
  const Floats exponent = clamp((to_floats(octaves) + logarithm) * power, splat(-100), splat(100));
  const Ints whole = to_ints(exponent + 127.5f);
  const Floats x = (exponent - to_floats(whole - 127)) * 0.693147f;
  return Floats(whole << 23) * (1 + x * (1 + x * (0.5f + x * (0.166667f + x * (0.041667f + x * 0.008333f)))));
}

// The box is at most as large as the map, which is mirrored at its edge.
void weigh(int grid, const float* response, const float* likelihood, int columns, int rows,
           float power, float* out) {
  const auto mirrored = [&](int i) { return i < 0 ? -i : i >= grid ? 2 * grid - 2 - i : i; };
  float* means = scratch(kMaps, grid * grid + kLanes);
  float tall[kMaxGrid][2 * kMaxGrid + kLanes];
  for (int y = 0; y < grid; ++y) {
    float* line = tall[y] + columns / 2;
    if (y == 0) {
      clear(line, grid);
      for (int k = 0; k < rows; ++k)
        for (int x = 0; x < grid; ++x) line[x] += likelihood[mirrored(k - rows / 2) * grid + x];
    } else {
      const float* gone = likelihood + mirrored(y - 1 - rows / 2) * grid;
      const float* come = likelihood + mirrored(y - 1 - rows / 2 + rows) * grid;
      for (int x = 0; x < grid; ++x) line[x] = tall[y - 1][columns / 2 + x] + come[x] - gone[x];
    }
    for (int x = 1; x <= columns / 2; ++x) line[-x] = line[x], line[grid - 1 + x] = line[grid - 1 - x];
    store(line + grid + columns / 2, Floats{});
  }
  for (int y = 0; y < grid; ++y)
    for (int x = 0; x < grid; x += kLanes) {
      Floats sum = {};
      for (int k = 0; k < columns; ++k) sum += load(tall[y] + x + k);
      store(means + y * grid + x, sum * (1.0f / (columns * rows)) + kColourFloor);
    }
  for (int i = 0; i < grid * grid; i += kLanes) store(means + i, raised(load(means + i), power));
  for (int i = 0; i < grid * grid; ++i) out[i] = response[i] * means[i];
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

// Multiply the mask by the seeds, dilated by one cell. They have a row of zeros above and below.
void keep_near(int rows, int columns, const float* seeds, float* mask) {
  float near[kMaxSide];
  for (int row = 0; row < rows; ++row, seeds += columns, mask += columns) {
    for (int i = 0; i < columns; ++i) near[i] = larger(seeds[i], larger(seeds[i - columns], seeds[i + columns]));
    for (int i = 1; i < columns; ++i) near[i] = larger(near[i], seeds[i - 1]);
    for (int i = 1; i < columns; ++i) near[i - 1] = larger(near[i - 1], seeds[i]);
    for (int i = 0; i < columns; ++i) mask[i] *= near[i];
  }
}

float* new_seeds(int rows, int columns) {
  float* seeds = scratch(kMaps, (rows + 2) * columns);
  clear(seeds, (rows + 2) * columns);
  return seeds + columns;
}

float segment(int rows, int columns, const float* posterior, const float* allowed, bool clip,
              float* foreground, float* mask) {
  const int area = rows * columns;
  float* __restrict seeds = new_seeds(rows, columns);
  int count = 0;
  for (int i = 0; i < area; ++i) {
    const float found = posterior[i] > 0.5f, within = found * allowed[i];
    foreground[i] = within, seeds[i] = clip ? within : found, mask[i] = 1, count += within != 0;
  }
  keep_near(rows, columns, seeds, mask);
  return count;
}

bool narrow(int rows, int columns, const float* possible, float least, float* foreground, float* mask) {
  const int area = rows * columns;
  int count = 0;
  for (int i = 0; i < area; ++i) count += foreground[i] * possible[i] != 0;
  if (!(count > least)) return false;
  for (int i = 0; i < area; ++i) foreground[i] *= possible[i];
  float* seeds = new_seeds(rows, columns);
  copy(seeds, possible, area);
  keep_near(rows, columns, seeds, mask);
  return true;
}

}  // namespace
}  // namespace csrdcf
