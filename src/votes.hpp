// Gradients, and their bilinear votes for the orientations of the cells.
#pragma once

#include "simd.hpp"

namespace csrdcf {
namespace {

// Three rows of each plane with the edge repeated, which is all that a row of gradients reads.
class Rows {
 public:
  explicit Rows(const Patch& patch)
      : patch_(patch),
        step_(whole_vectors(patch.columns) + kLanes),
        memory_(scratch(kPadded, 9 * step_ + 2 * kLanes) + kLanes) {}

  float* at(int plane, int row) const {
    return memory_ + (3 * plane + clamp(row, 0, patch_.rows - 1) % 3) * step_;
  }

  void fetch(int row) const {
    const int columns = patch_.columns;
    for (int plane = 0; plane < patch_.planes; ++plane) {
      const float* from = patch_.data + (size_t(plane) * patch_.rows + row) * columns;
      float* to = at(plane, row);
      int i = 0;
      for (; i + kLanes <= columns; i += kLanes) store(to + i, load(from + i));
      for (; i < columns; i += 4) store(to + i, load<Quad>(from + i));
      to[-1] = from[0], to[columns] = from[columns - 1];
    }
  }

 private:
  const Patch& patch_;
  const int step_;
  float* const memory_;
};

// Where the quad for a slot lies, such that `hand_out` needs no shuffle across quads.
INLINE Ints place_of(Ints slot) {
  return (slot & -kLanes) + (slot & 3) * (kLanes / 4) + ((slot & (kLanes - 1)) >> 2);
}

// One row of gradients, from the plane where each is strongest, and the place that each votes at.
template <int planes>
INLINE void gradients(const Rows& rows, int row, int columns, float* magnitude, int32_t* places) {
  const float *above[planes], *here[planes], *below[planes];
  for (int p = 0; p < planes; ++p)
    above[p] = rows.at(p, row - 1), here[p] = rows.at(p, row), below[p] = rows.at(p, row + 1);
  Ints corner = ((to_ints(lane_numbers()) + kCell / 2) / kCell) * kHogStride;
  for (int i = 0; i < columns; i += kLanes, corner += kLanes / kCell * kHogStride) {
    Floats dx = {}, dy = {}, energy = {};
    for (int p = 0; p < planes; ++p) {
      const Floats x = load(here[p] + i + 1) - load(here[p] + i - 1);
      const Floats y = load(below[p] + i) - load(above[p] + i), e = x * x + y * y;
      const Ints stronger = e > energy;
      dx = p ? stronger ? x : dx : x, dy = p ? stronger ? y : dy : y, energy = larger(e, energy);
    }
    // Count the bin borders, at 10, 30, 50 and 70 degrees, below the angle in the first quadrant.
    const Floats x = Floats(Ints(dx) & INT32_MAX), y = Floats(Ints(dy) & INT32_MAX);
    Ints bin = -((y > x * 0.176327f) + (y > x * 0.577350f) + (y > x * 1.191754f) +
                 (y > x * 2.747477f));
    bin = dx < 0 ? 9 - bin : bin;
    bin = (dy < 0) & (bin > 0) ? 18 - bin : bin;
    store(magnitude + i, energy);
    store(places + i, place_of(corner + bin) * 4);
  }
  for (int i = 0; i < whole_vectors(columns); ++i) magnitude[i] = __builtin_sqrtf(magnitude[i]);
}

// Give a row of corners' quads to the cells above and below, and clear them.
// `right` is room for the shares of the cells on the right, which lie one cell on.
INLINE void hand_out(float* votes, int slots, float* upper, float* lower, float* right) {
  float *right_upper = right, *right_lower = right + whole_vectors(slots) + kHogStride;
  clear(right_upper, kHogStride), clear(right_lower, kHogStride);
  const auto even = [](Floats a, Floats b) { return shuffle<alternate_in_quads<0>>(a, b); };
  const auto odd = [](Floats a, Floats b) { return shuffle<alternate_in_quads<1>>(a, b); };
  for (int i = 0; i < slots; i += kLanes, votes += 4 * kLanes) {
    Floats v[4];
    for (int k = 0; k < 4; ++k) v[k] = load(votes + k * kLanes), store(votes + k * kLanes, Floats{});
    const Floats a = even(v[0], v[1]), b = even(v[2], v[3]), c = odd(v[0], v[1]), d = odd(v[2], v[3]);
    store(upper + i, load(upper + i) + even(a, b)), store(lower + i, odd(a, b));
    store(right_upper + kHogStride + i, even(c, d)), store(right_lower + kHogStride + i, odd(c, d));
  }
  for (int i = 0; i < slots; i += kLanes) {
    store(upper + i, load(upper + i) + load(right_upper + i));
    store(lower + i, load(lower + i) + load(right_lower + i));
  }
}

// Raw histograms, (rows + 2, columns + 2, kHogStride) with a border of one cell to be ignored.
//
// The 4x4 pixels around a corner of the grid vote for the same four cells. So a pixel's bilinear
// vote is a single addition of a quad, and the quads are handed out to the cells once per corner.
void vote(const Patch& patch, float* cells) {
  const int slots = (patch.columns / kCell + 1) * kHogStride, room = whole_vectors(slots);
  const int columns = patch.columns;
  const Rows rows(patch);
  float* votes = scratch(kRow, 6 * room + 2 * kHogStride);
  alignas(64) float magnitude[kMaxSide];
  alignas(64) int32_t places[kMaxSide];
  clear(cells, slots + kHogStride), clear(votes, 4 * room);
  rows.fetch(0);
  for (int top = -kCell / 2; top < patch.rows; top += kCell, cells += slots + kHogStride) {
    for (int y = larger(top, 0); y < smaller(top + kCell, patch.rows); ++y) {
      if (y + 1 < patch.rows) rows.fetch(y + 1);
      patch.planes == 3 ? gradients<3>(rows, y, columns, magnitude, places)
                        : gradients<1>(rows, y, columns, magnitude, places);
      // Corners innermost: neighbouring pixels often share a bin and would wait for each other.
      const float down = (y - top + 0.5f) / kCell;
      const Quad downward = {1 - down, 1 - down, down, down};
#pragma GCC unroll 4
      for (int u = 0; u < kCell; ++u) {
        const float right = ((u + kCell / 2) % kCell + 0.5f) / kCell;
        const Quad share = downward * Quad{1 - right, right, 1 - right, right};
#pragma GCC unroll 4
        for (int x = u; x < columns; x += kCell)
          *reinterpret_cast<Quad*>(votes + places[x]) += share * magnitude[x];
      }
    }
    hand_out(votes, slots, cells, cells + slots + kHogStride, votes + 4 * room);
  }
}

}  // namespace
}  // namespace csrdcf
