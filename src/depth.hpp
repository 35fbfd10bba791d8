// Reads a depth image on a grid, and sorts the points by a range of depths.
#pragma once

#include "sampling.hpp"

namespace csrdcf {
namespace {

constexpr float kUnknown = __builtin_nanf("");

template <Pixel pixel>
void depths_as(const Image& image, const double* warp, int side, float* out) {
  constexpr bool millimetres = pixel == Pixel::u16 || pixel == Pixel::u16_swapped;
  constexpr float unit = millimetres ? 0.001f : 1.0f, most = millimetres ? 65535 : __builtin_inff();
  for (int row = 0; row < side; ++row)
    for (int column = 0; column < side; ++column) {
      const double x = warp[0] + 0.5 + column * warp[1] + row * warp[4];
      const double y = warp[2] + 0.5 + column * warp[5] + row * warp[3];
      const bool inside = x >= 0 && x < image.columns && y >= 0 && y < image.rows;
      *out++ = inside ? read<pixel>(image.data + int(y) * image.row_step + int(x) * image.column_step) : 0;
    }
  // Apart from the reads, so that holes cost no wrong guesses of a branch.
  out -= side * side;
  for (int i = 0; i < side * side; ++i) out[i] = (out[i] > 0) & (out[i] < most) ? out[i] * unit : kUnknown;
}

void depths(const Image& image, const double* warp, int side, float* out) {
  switch (image.pixel) {
    case Pixel::u16: return depths_as<Pixel::u16>(image, warp, side, out);
    case Pixel::u16_swapped: return depths_as<Pixel::u16_swapped>(image, warp, side, out);
    case Pixel::f32: return depths_as<Pixel::f32>(image, warp, side, out);
    case Pixel::f32_swapped: return depths_as<Pixel::f32_swapped>(image, warp, side, out);
    case Pixel::f64: return depths_as<Pixel::f64>(image, warp, side, out);
    case Pixel::u8: return;  // the binding refuses it
  }
}

// By ranks, which vectorise. A template of the standard library would be shared between the
// instruction sets, and so might run on a processor that lacks the one that it was compiled for.
float middle_of(const float* values, int count) {
  for (int i = 0; i < count; ++i) {
    int below = 0, up_to = 0;
    for (int k = 0; k < count; ++k) below += values[k] < values[i], up_to += values[k] <= values[i];
    if (below <= count / 2 && count / 2 < up_to) return values[i];
  }
  return kUnknown;
}

DepthCounts depth_counts(int side, const float* metres, int rim, float near, float far) {
  float* own = scratch(kMaps, size_t(side) * side);
  DepthCounts found = {};
  for (int i = 0; i < side * side; ++i) found.known += metres[i] > 0, found.nearer += metres[i] <= near;
  for (int row = rim; row < side - rim; ++row)
    for (int column = rim; column < side - rim; ++column) {
      const float value = own[found.own] = metres[row * side + column];
      found.core += value > 0, found.own += (value > near) & (value < far);
    }
  found.middle = middle_of(own, found.own);
  return found;
}

void depth_gate(int side, const float* metres, float near, float far, float* out) {
  const int step = side + 2;
  float* votes = scratch(kMaps, size_t(step) * step);
  for (int i = 0; i < step * step; ++i) votes[i] = 0;
  votes += step + 1;
  for (int row = 0; row < side; ++row)
    for (int column = 0; column < side; ++column) {
      const float value = metres[row * side + column];
      votes[row * step + column] = (value > near) & (value < far) ? 1 : value > 0 ? -1 : 0;
    }
  for (int row = 0; row < side; ++row)
    for (int column = 0; column < side; ++column) {
      const float* at = votes + row * step + column;
      float around = 0;
      for (int line : {-step, 0, step}) around += at[line - 1] + at[line] + at[line + 1];
      out[row * side + column] = (*at != 0 ? *at : around) >= 0;
    }
}

}  // namespace
}  // namespace csrdcf
