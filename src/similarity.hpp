// Descriptions of a box as unit vectors, by its features or its colours, and their products.
#pragma once

#include "simd.hpp"

namespace csrdcf {
namespace {

// Where the vector is zero, the others are not even read.
float best_product(const float* vectors, int count, int length, const float* vector) {
  const int whole = length / 16 * 16;
  int32_t* blocks = reinterpret_cast<int32_t*>(scratch(kRow, length / 16 + 1));
  int used = 0;
  for (int i = 0; i < whole; i += 16) {
    Floats energy = {};
    for (int k = i; k < i + 16; k += kLanes) energy += load(vector + k) * load(vector + k);
    blocks[used] = i, used += total(energy) != 0;
  }
  float best = -__builtin_inff();
  // Four at a time, so that no sum waits for the last.
  for (int first = 0; first < count; first += 4) {
    Floats sums[4] = {};
    const float* four[4];
    for (int n = 0; n < 4; ++n) four[n] = vectors + size_t(smaller(first + n, count - 1)) * length;
    const size_t ahead = first + 8 <= count ? size_t(4) * length : 0;
    for (int block = 0; block < used; ++block)
      for (int n = 0; n < 4; ++n) {
        const float* at = four[n] + blocks[block];
        __builtin_prefetch(at + ahead);
        for (int k = 0; k < 16; k += kLanes) sums[n] += load(at + k) * load(vector + blocks[block] + k);
      }
    for (int n = 0; n < 4; ++n)
      best = larger(total(sums[n]) + product(four[n] + whole, vector + whole, length - whole), best);
  }
  return best;
}

// Cut cells near the centre, centre each channel, scale to unit length, and compare with a template.
float match(const float* features, int grid, float x, float y, int rows, int columns,
            const float* reference, float* descriptor) {
  x = clamp<float>((grid - columns) / 2 + x, 0, grid - columns);
  y = clamp<float>((grid - rows) / 2 + y, 0, grid - rows);
  const float right = x - int(x), down = y - int(y);
  const int beside = right > 0 ? kChannels : 0, below = down > 0 ? grid * kChannels : 0;
  const float* corner = features + (int(y) * grid + int(x)) * kChannels;
  const int length = rows * columns * kChannels;
  Floats energy = {};
  for (int lane = 0; lane < kChannels; lane += kLanes) {
    Floats mean = {};
    for (int row = 0, i = 0; row < rows; ++row)
      for (int column = 0; column < columns; ++column, ++i) {
        const float* at = corner + (row * grid + column) * kChannels + lane;
        const Floats value = mix(mix(load(at), load(at + beside), splat(right)),
                                 mix(load(at + below), load(at + below + beside), splat(right)), splat(down));
        store(descriptor + i * kChannels + lane, value);
        mean += value;
      }
    mean /= float(rows * columns);
    for (int i = lane; i < length; i += kChannels) {
      const Floats value = load(descriptor + i) - mean;
      store(descriptor + i, value);
      energy += value * value;
    }
  }
  const float gain = 1 / __builtin_sqrtf(total(energy) + 1e-6f);
  for (int i = 0; i < length; ++i) descriptor[i] *= gain;
  return product(reference, descriptor, length);
}

// `step` is the length of a row of `colours`.
void stripes(const uint16_t* colours, int step, const Crop& crop, const uint16_t* bins,
             const float* across, const float* level_blur, const float* hue_blur, float* out) {
  constexpr int kSize = kLevels * kHues;
  for (int stripe = 0; stripe < kStripes; ++stripe, out += kSize) {
    alignas(64) float counts[kSize] = {}, hues[kLevels][kHues] = {};
    const int first = (stripe * crop.rows + kStripes - 1) / kStripes;
    const int end = ((stripe + 1) * crop.rows + kStripes - 1) / kStripes;
    for (int row = crop.top + first; row < crop.top + end; ++row)
      for (int i = 0; i < crop.columns; ++i)
        counts[bins[colours[row * step + crop.left + i] % kColours] % kSize] += across[i];
    uint16_t filled[kSize];
    int count = 0;
    for (int bin = 0; bin < kSize; ++bin) filled[count] = bin, count += counts[bin] != 0;
    for (const uint16_t* bin = filled; bin < filled + count; ++bin)
      for (int k = 0; k < kHues; k += kLanes) {
        float* at = hues[*bin / kHues] + k;
        store(at, load(at) + load(hue_blur + *bin % kHues * kHues + k) * counts[*bin]);
      }
    const float gain = 1.0f / (kStripes * (end - first));
    for (int level = 0; level < kLevels; ++level)
      for (int k = 0; k < kHues; k += kLanes) {
        Floats sum = {};
        for (int from = 0; from < kLevels; ++from)
          sum += load(hues[from] + k) * level_blur[level * kLevels + from];
        store(out + level * kHues + k, larger(sum * gain - kLeastShare, Floats{}));
      }
    for (int i = 0; i < kSize; ++i) out[i] = __builtin_sqrtf(out[i]);
  }
}

}  // namespace
}  // namespace csrdcf
