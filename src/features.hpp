// Histograms of oriented gradients (Felzenszwalb's variant), grey and colour names, per cell.
#pragma once

#include "simd.hpp"

namespace csrdcf {
namespace {

constexpr int kQuads = kHogStride / 4;
// A block's energy under gradients of about one grey level. Weaker texture is mostly noise.
constexpr float kEnergyFloor = 1000.0f;

// One row of gradients, from the plane where each is strongest. `rows` is padded on all sides.
INLINE void gradients(const float* rows, int planes, size_t plane_step, int row_step, int columns,
                      float* magnitude, int32_t* orientation) {
  for (int i = 0; i < columns; i += kLanes) {
    Floats dx = {}, dy = {}, energy = {};
    for (int plane = 0; plane < planes; ++plane) {
      const float* at = rows + plane * plane_step + i;
      const Floats x = load(at + 1) - load(at - 1), y = load(at + row_step) - load(at - row_step);
      const Floats e = x * x + y * y;
      const Ints stronger = e > energy;
      dx = stronger ? x : dx, dy = stronger ? y : dy, energy = stronger ? e : energy;
    }
    // Count the bin borders, at 10, 30, 50 and 70 degrees, below the angle in the first quadrant.
    const Floats x = larger(dx, -dx), y = larger(dy, -dy);
    Ints bin = -((y > x * 0.176327f) + (y > x * 0.577350f) + (y > x * 1.191754f) +
                 (y > x * 2.747477f));
    bin = dx < 0 ? 9 - bin : bin;
    bin = (dy < 0) & (bin > 0) ? 18 - bin : bin;
    store(magnitude + i, energy);
    store(orientation + i, bin);
  }
  for (int i = 0; i < whole_vectors(columns); ++i) magnitude[i] = __builtin_sqrtf(magnitude[i]);
}

// A copy of the patch with its edge repeated once, and room for whole vectors.
const float* padded(const Patch& patch, int row_step) {
  float* out = scratch(kPadded, size_t(patch.planes) * (patch.rows + 2) * row_step + kLanes);
  float* to = out + kLanes;
  for (int plane = 0; plane < patch.planes; ++plane)
    for (int row = -1; row <= patch.rows; ++row, to += row_step) {
      const float* from =
          patch.data + (size_t(plane) * patch.rows + clamp(row, 0, patch.rows - 1)) * patch.columns;
      int i = 0;
      for (; i + kLanes <= patch.columns; i += kLanes) store(to + i, load(from + i));
      for (; i < patch.columns; i += 4) store(to + i, load<Quad>(from + i));
      to[-1] = from[0], to[patch.columns] = from[patch.columns - 1];
    }
  return out + kLanes + row_step;
}

INLINE void transpose(Quad (&q)[4]) {
  const Quad a = {q[0][0], q[1][0], q[0][1], q[1][1]}, b = {q[0][2], q[1][2], q[0][3], q[1][3]};
  const Quad c = {q[2][0], q[3][0], q[2][1], q[3][1]}, d = {q[2][2], q[3][2], q[2][3], q[3][3]};
  q[0] = Quad{a[0], a[1], c[0], c[1]}, q[1] = Quad{a[2], a[3], c[2], c[3]};
  q[2] = Quad{b[0], b[1], d[0], d[1]}, q[3] = Quad{b[2], b[3], d[2], d[3]};
}

// Raw histograms, (rows + 2, columns + 2, kHogStride) with a border of one cell to be ignored.
//
// The 4x4 pixels around a corner of the grid vote for the same four cells. So a pixel's bilinear
// vote is a single addition of a quad, and the quads are handed out to the cells once per corner.
Quad* vote(const Patch& patch, Quad* cells) {
  const int rows = patch.rows / kCell, columns = patch.columns / kCell, corners = columns + 1;
  const int row_step = whole_vectors(patch.columns) + kLanes;
  const float* pixels = padded(patch, row_step);
  Quad* votes = reinterpret_cast<Quad*>(scratch(kRow, corners * kHogStride * 4));
  alignas(64) float magnitudes[kMaxSide + 2 * kLanes];
  alignas(64) int32_t orientations[kMaxSide + 2 * kLanes];
  float* magnitude = magnitudes + kLanes;
  int32_t* orientation = orientations + kLanes;
  clear(reinterpret_cast<float*>(cells), (columns + 2) * kHogStride);
  clear(reinterpret_cast<float*>(votes), corners * kHogStride * 4);
  for (int corner_row = 0; corner_row <= rows; ++corner_row) {
    for (int v = 0; v < kCell; ++v) {
      const int y = corner_row * kCell - 2 + v;
      if (y < 0 || y >= patch.rows) continue;
      gradients(pixels + y * row_step, patch.planes, size_t(patch.rows + 2) * row_step, row_step,
                patch.columns, magnitude, orientation);
      for (int x : {-2, -1, patch.columns, patch.columns + 1}) magnitude[x] = orientation[x] = 0;
      // Corners innermost: neighbouring pixels often share a bin and would wait for each other.
      for (int u = 0; u < kCell; ++u) {
        const float right = (u + 0.5f) / kCell, down = (v + 0.5f) / kCell;
        const Quad share = {(1 - down) * (1 - right), (1 - down) * right, down * (1 - right),
                            down * right};
        for (int corner = 0, x = u - 2; corner < corners; ++corner, x += kCell)
          votes[corner * kHogStride + orientation[x]] += share * magnitude[x];
      }
    }
    Quad* upper = cells + corner_row * (columns + 2) * kQuads;
    Quad* lower = upper + (columns + 2) * kQuads;
    Quad from_left[2][kQuads] = {};
    for (int corner = 0; corner < corners; ++corner)
      for (int k = 0; k < kQuads; ++k) {
        Quad* at = votes + corner * kHogStride + 4 * k;
        Quad q[4] = {at[0], at[1], at[2], at[3]};
        at[0] = at[1] = at[2] = at[3] = Quad{};
        transpose(q);
        upper[corner * kQuads + k] += q[0] + from_left[0][k];
        lower[corner * kQuads + k] = q[2] + from_left[1][k];
        from_left[0][k] = q[1], from_left[1][k] = q[3];
      }
  }
  return cells;
}

// Normalised histograms times `weights`, as kHogStride floats at every `stride` floats of `out`.
void hog(const Patch& patch, const float* weights, int stride, float* out) {
  const int rows = patch.rows / kCell, columns = patch.columns / kCell, step = columns + 2;
  const int area = (rows + 2) * step;
  float* memory = scratch(kCells, size_t(area) * (kHogStride + 2));
  const Quad* cells = vote(patch, reinterpret_cast<Quad*>(memory));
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

// The 15-bit colour of each 2x2 block of pixels.
void quantise(const Patch& patch, uint16_t* __restrict colours) {
  const int columns = patch.columns, half = columns / 2;
  const size_t plane = patch.planes > 1 ? size_t(patch.rows) * columns : 0;
  for (int row = 0; row < patch.rows / 2; ++row, colours += half) {
    const float* __restrict upper = patch.data + size_t(2 * row) * columns;
    for (int i = 0; i < half; ++i) {
      const auto level = [&](const float* at) {
        const float sum = (at[0] + at[columns]) + (at[1] + at[columns + 1]);
        return int(clamp(sum * (1.0f / 32), 0.0f, 31.0f));
      };
      const float* at = upper + 2 * i;
      colours[i] = uint16_t(level(at) << 10 | level(at + plane) << 5 | level(at + 2 * plane));
    }
  }
}

void features(const Patch& patch, const uint16_t* colours, const float* names, const float* window,
              float* out) {
  const int rows = patch.rows / kCell, columns = patch.columns / kCell;
  const size_t plane = patch.planes > 1 ? size_t(patch.rows) * patch.columns : 0;
  hog(patch, window, kChannels, out);
  for (int row = 0; row < rows; ++row)
    for (int column = 0; column < columns; ++column, out += kChannels) {
      const uint16_t* block = colours + row * 4 * columns + 2 * column;
      const float weight = 0.25f * *window++;
      const float* corner = patch.data + size_t(row * kCell) * patch.columns + column * kCell;
      Quad grey = {}, sum[kNameStride / 4] = {};
      for (int y = 0; y < kCell; ++y, corner += patch.columns)
        grey += load<Quad>(corner) * 0.114f + load<Quad>(corner + plane) * 0.587f +
                load<Quad>(corner + 2 * plane) * 0.299f;
      out[kOrientations] = (((grey[0] + grey[1]) + (grey[2] + grey[3])) * (1.0f / 1020) - 2) * weight;
      for (int at : {0, 1, 2 * columns, 2 * columns + 1})
        for (int k = 0; k < kNameStride / 4; ++k)
          sum[k] += load<Quad>(names + block[at] % kColours * kNameStride + 4 * k);
      for (int k = 0; k < kNameStride / 4; ++k) store(out + kHogStride + 4 * k, sum[k] * weight);
    }
}

}  // namespace
}  // namespace csrdcf
