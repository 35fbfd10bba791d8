// Histograms of oriented gradients (Felzenszwalb's variant), grey and colour names, per cell.
#pragma once

#include "votes.hpp"

namespace csrdcf {
namespace {

constexpr int kQuads = kHogStride / 4;
// A block's energy under gradients of about one grey level. Weaker texture is mostly noise.
constexpr float kEnergyFloor = 1000.0f;

// Normalised histograms times `weights`, as kHogStride floats at every `stride` floats of `out`.
void hog(const Patch& patch, const float* weights, int stride, float* out) {
  const int rows = patch.rows / kCell, columns = patch.columns / kCell, step = columns + 2;
  const int area = (rows + 2) * step;
  float* memory = scratch(kCells, size_t(area) * (kHogStride + 2));
  const Quad* cells = reinterpret_cast<Quad*>(memory);
  vote(patch, memory);
  float* __restrict energy = memory + area * kHogStride;
  float* __restrict norm = energy + area;
  for (int row = 1; row <= rows; ++row) {
    float* line = energy + row * step;
    for (int column = 1; column <= columns; ++column) {
      const float* h = memory + (row * step + column) * kHogStride;
      const Quad a = load<Quad>(h) + load<Quad>(h + 9), b = load<Quad>(h + 4) + load<Quad>(h + 13);
      const Quad sum = a * a + b * b;
      line[column] = (sum[0] + sum[1]) + (sum[2] + sum[3]) + (h[8] + h[17]) * (h[8] + h[17]);
    }
    line[0] = line[1], line[columns + 1] = line[columns];
  }
  copy(energy, energy + step, step);
  copy(energy + (rows + 1) * step, energy + rows * step, step);
  for (int i = 0; i < area - step - 1; ++i)
    norm[i] = 1 / __builtin_sqrtf(energy[i] + energy[i + 1] + energy[i + step] +
                                  energy[i + step + 1] + kEnergyFloor);
  for (int row = 0; row < rows; ++row)
    for (int column = 0; column < columns; ++column, out += stride) {
      const float* n = norm + row * step + column;
      const float a = n[0], b = n[1], c = n[step], d = n[step + 1], weight = 0.5f * *weights++;
      const Quad* cell = cells + ((row + 1) * step + column + 1) * kQuads;
      const auto normalised = [&](auto h) {
        const auto cap = 0.2f - decltype(h){};
        return (smaller(h * a, cap) + smaller(h * b, cap) + smaller(h * c, cap) +
                smaller(h * d, cap)) * weight;
      };
      for (int k = 0; k < 16; k += kLanes) store(out + k, normalised(load(cell + k / 4)));
      store(out + 16, normalised(cell[4]));
    }
}

// The 15-bit colour of each 2x2 block in a pair of rows, and four times its grey.
INLINE void quantise_row(const Patch& patch, int row, uint16_t* colours, float* grey) {
  typedef uint16_t Shorts __attribute__((vector_size(kLanes * 2)));
  const int columns = patch.columns;
  const size_t plane = patch.planes > 1 ? size_t(patch.rows) * columns : 0;
  const float* upper = patch.data + size_t(2 * row) * columns;
  int i = 0;
  for (; 2 * (i + kLanes) <= columns; i += kLanes) {
    const auto sum = [&](const float* at) {
      const Floats a = load(at) + load(at + columns), b = load(at + kLanes) + load(at + kLanes + columns);
      return shuffle<alternate<0>>(a, b) + shuffle<alternate<1>>(a, b);
    };
    const auto level = [](Floats sum) { return to_ints(clamp(sum / 32, Floats{}, splat(31))); };
    const Floats b = sum(upper + 2 * i), g = sum(upper + 2 * i + plane), r = sum(upper + 2 * i + 2 * plane);
    store(colours + i, __builtin_convertvector(level(b) << 10 | level(g) << 5 | level(r), Shorts));
    store(grey + i, b * 0.114f + g * 0.587f + r * 0.299f);
  }
  for (; 2 * i < columns; ++i) {
    const auto sum = [&](const float* at) { return (at[0] + at[columns]) + (at[1] + at[columns + 1]); };
    const auto level = [](float sum) { return int(clamp(sum / 32, 0.0f, 31.0f)); };
    const float b = sum(upper + 2 * i), g = sum(upper + 2 * i + plane), r = sum(upper + 2 * i + 2 * plane);
    colours[i] = uint16_t(level(b) << 10 | level(g) << 5 | level(r));
    grey[i] = b * 0.114f + g * 0.587f + r * 0.299f;
  }
}

void quantise(const Patch& patch, uint16_t* colours) {
  float grey[kMaxSide / 2];
  for (int row = 0; row < patch.rows / 2; ++row)
    quantise_row(patch, row, colours + row * (patch.columns / 2), grey);
}

bool has_gradient(const float* cell) {
  for (int k = 0; k < kOrientations; ++k)
    if (cell[k] != 0) return true;
  return false;
}

bool has_edges_in_middle(const float* map, int rows, int columns) {
  for (int column = 0; column < columns; ++column)
    if (has_gradient(map + (rows / 2 * columns + column) * kChannels)) return true;
  for (int row = 0; row < rows; ++row)
    if (has_gradient(map + (row * columns + columns / 2) * kChannels)) return true;
  return false;
}

bool features(const Patch& patch, const float* names, const float* window, uint16_t* colours,
              float* out) {
  const int rows = patch.rows / kCell, columns = patch.columns / kCell, below = 2 * columns;
  hog(patch, window, kChannels, out);
  const bool has_edges = has_edges_in_middle(out, rows, columns);
  for (int row = 0; row < rows; ++row, colours += 2 * below) {
    float grey[kMaxSide];
    quantise_row(patch, 2 * row, colours, grey);
    quantise_row(patch, 2 * row + 1, colours + below, grey + below);
    for (int i = 0; i < below; i += 2, out += kChannels) {
      const float weight = 0.25f * *window++;
      const float brightness = (grey[i] + grey[i + 1]) + (grey[i + below] + grey[i + below + 1]);
      out[kOrientations] = (brightness * (1.0f / 1020) - 2) * weight;
      Quad sum[kNameStride / 4] = {};
      for (int at : {0, 1, below, below + 1})
        for (int k = 0; k < kNameStride / 4; ++k)
          sum[k] += load<Quad>(names + colours[i + at] % kColours * kNameStride + 4 * k);
      for (int k = 0; k < kNameStride / 4; ++k) store(out + kHogStride + 4 * k, sum[k] * weight);
    }
  }
  return has_edges;
}

}  // namespace
}  // namespace csrdcf
