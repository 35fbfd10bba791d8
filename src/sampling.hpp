// Bilinear sampling of a window. Only the pixels under the samples are read.
#pragma once

#include "simd.hpp"

namespace csrdcf {
namespace {

// Room for one row of samples. Not a power of two, or the rows would share their cache sets.
constexpr int kLine = kMaxSide + 80;
using Line = float[kLine];

// Where a line of samples falls along one axis: the pixel before each, and the way to the next.
struct Taps {
  alignas(64) int32_t pixel[kLine];
  alignas(64) float share[kLine];

  Taps(float start, float step, int count, int side) {
    const Floats zero = {}, last = splat(side - 1);
    for (int i = 0; i < count; i += kLanes) {
      const Floats at = clamp((lane_numbers() + float(i)) * step + start, zero, last);
      const Ints before = to_ints(smaller(at, larger(last - 1, zero)));
      store(pixel + i, before);
      store(share + i, at - to_floats(before));
    }
  }

  void snap_to_pixels(int count) {
    for (int i = 0; i < count; ++i) pixel[i] += share[i] >= 0.5f, share[i] = 0;
  }
};

// Store `value(i)` for each vector of a row, whose end need not be a whole vector.
template <class Value>
INLINE void fill_row(float* to, int columns, Value value) {
  int i = 0;
  for (; i + kLanes <= columns; i += kLanes) store(to + i, value(i));
  if (i < columns) {
    const Floats rest = value(i);
    for (int k = 0; k < columns - i; ++k) to[i + k] = rest[k];
  }
}

template <Pixel pixel>
INLINE float read(const uint8_t* at) {
  if constexpr (pixel == Pixel::u8) return *at;
  if constexpr (pixel == Pixel::u16) return load<uint16_t>(at);
  if constexpr (pixel == Pixel::u16_swapped) return __builtin_bswap16(load<uint16_t>(at));
  if constexpr (pixel == Pixel::f32) return load<float>(at);
  if constexpr (pixel == Pixel::f64) return float(load<double>(at));
  if constexpr (pixel == Pixel::f32_swapped) {
    const uint32_t bits = __builtin_bswap32(load<uint32_t>(at));
    return load<float>(&bits);
  }
}

// Mix the pixel at each place, in bytes from `row`, with the one to its right: a line per channel.
template <Pixel pixel>
void read_row(const Image& image, const uint8_t* row, const ptrdiff_t* places, const float* share,
              int count, Line* out) {
  const ptrdiff_t step = image.columns > 1 ? image.column_step : 0;
  alignas(64) Line left, right;
  for (int channel = 0; channel < image.channels; ++channel) {
    const uint8_t* plane = row + channel * image.channel_step;
    for (int i = 0; i < count; ++i) {
      const uint8_t* at = plane + places[i];
      left[i] = read<pixel>(at), right[i] = read<pixel>(at + step);
    }
    for (int i = 0; i < count; i += kLanes)
      store(out[channel] + i, mix(load(left + i), load(right + i), load(share + i)));
  }
}

// Interleaved 8-bit colour, where one load of eight bytes fetches a pixel and the next.
bool is_packed(const Image& image) {
  return image.pixel == Pixel::u8 && image.channels == 3 && image.columns > 1 &&
         (image.column_step == 3 || image.column_step == 4) &&
         (image.channel_step == 1 || image.channel_step == -1) && image.row_step >= 2 &&
         __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
}

// Two of every four places.
template <int... lane>
INLINE Ints gather(const uint8_t* row, const ptrdiff_t* places, std::integer_sequence<int, lane...>) {
  typedef int64_t Longs __attribute__((vector_size(kLanes * 4)));
  return Ints(Longs{load<int64_t>(row + places[lane / 2 * 4 + lane % 2])...});
}

template <int step>
void read_packed_row(const Image& image, const uint8_t* row, const ptrdiff_t* places,
                     const float* share, int count, Line* out) {
  typedef uint32_t Bits __attribute__((vector_size(kLanes * 4)));
  constexpr auto half = std::make_integer_sequence<int, kLanes / 2>();
  const bool reversed = image.channel_step < 0;
  const uint8_t* first = row - (reversed ? 2 : 0);
  for (int i = 0; i < count; i += kLanes) {
    const Ints a = gather(first, places + i, half), b = gather(first, places + i + 2, half);
    const Ints left = shuffle<alternate_in_quads<0>>(a, b), rest = shuffle<alternate_in_quads<1>>(a, b);
    const Ints right = step == 4 ? rest : Ints(Bits(left) >> 24 | Bits(rest) << 8);
    const Floats across = load(share + i);
    for (int byte = 0; byte < 3; ++byte)
      store(out[reversed ? 2 - byte : byte] + i,
            mix(to_floats(left >> 8 * byte & 255), to_floats(right >> 8 * byte & 255), across));
  }
}

// A packed read may pass the end of a row by two bytes, so the image's `last` pixels cannot take one.
auto row_reader(const Image& image, bool last) {
  if (is_packed(image) && !last) return image.column_step == 3 ? read_packed_row<3> : read_packed_row<4>;
  switch (image.pixel) {
    case Pixel::u8: return read_row<Pixel::u8>;
    case Pixel::u16: return read_row<Pixel::u16>;
    case Pixel::u16_swapped: return read_row<Pixel::u16_swapped>;
    case Pixel::f32: return read_row<Pixel::f32>;
    case Pixel::f32_swapped: return read_row<Pixel::f32_swapped>;
    default: return read_row<Pixel::f64>;
  }
}

// Written so that three equal channels give exactly that grey.
void to_grey(Line* channels, int count) {
  for (int i = 0; i < count; ++i)
    channels[0][i] = channels[1][i] + 0.114f * (channels[0][i] - channels[1][i]) +
                     0.299f * (channels[2][i] - channels[1][i]);
}

bool is_upright(const float* warp) { return warp[4] == 0 && warp[5] == 0; }

// Mix two rows of samples into one row of the patch.
INLINE void write_row(const Image& image, const Line* upper, const Line* lower, const float* down,
                      bool each, float gain, float offset, const Patch& out, int row) {
  for (int plane = 0; plane < out.planes; ++plane) {
    const int channel = image.channels > 1 ? plane : 0;
    fill_row(out.data + (size_t(plane) * out.rows + row) * out.columns, out.columns, [&](int i) {
      const Floats share = each ? load(down + i) : splat(*down);
      const Floats value = mix(load(upper[channel] + i), load(lower[channel] + i), share);
      return clamp(value * gain + offset, Floats{}, splat(255));
    });
  }
}

// In a turned window each sample has its own row of the image.
void sample_turned(const Image& image, const float* warp, float gain, float offset,
                   const Patch& out) {
  const int count = whole_vectors(out.columns);
  const ptrdiff_t below = image.rows > 1 ? image.row_step : 0;
  alignas(64) Line upper[3], lower[3];
  ptrdiff_t places[kLine];
  for (int row = 0; row < out.rows; ++row) {
    const Taps xs(warp[0] + row * warp[4], warp[1], count, image.columns);
    const Taps ys(warp[2] + row * warp[3], warp[5], count, image.rows);
    int last = 0;
    for (int i = 0; i < count; ++i) last |= (ys.pixel[i] >= image.rows - 2) & (xs.pixel[i] >= image.columns - 2);
    for (int i = 0; i < count; ++i)
      places[i] = ys.pixel[i] * image.row_step + xs.pixel[i] * image.column_step;
    const auto reader = row_reader(image, last);
    reader(image, image.data, places, xs.share, count, upper);
    reader(image, image.data + below, places, xs.share, count, lower);
    if (image.channels > out.planes) to_grey(upper, count), to_grey(lower, count);
    write_row(image, upper, lower, ys.share, true, gain, offset, out, row);
  }
}

void sample(const Image& image, const float* warp, float gain, float offset, const Patch& out) {
  if (!is_upright(warp)) return sample_turned(image, warp, gain, offset, out);
  const int count = whole_vectors(out.columns), below = image.rows > 1;
  const Taps xs(warp[0], warp[1], count, image.columns);
  Taps ys(warp[2], warp[3], out.rows, image.rows);
  if (warp[3] >= kWholeRowsFrom) ys.snap_to_pixels(out.rows);
  const int spacing = int(clamp(64 / __builtin_fabsf(warp[1] * image.column_step), 1.0f, 64.0f));
  ptrdiff_t places[kLine];
  for (int i = 0; i < count; ++i) places[i] = xs.pixel[i] * image.column_step;
  // An even and an odd row of the image, which neighbouring rows of samples often share.
  alignas(64) Line lines[2][3];
  int held[2] = {-1, -1};
  const auto line = [&](int y) {
    Line* channels = lines[y % 2];
    if (held[y % 2] == y) return channels;
    held[y % 2] = y;
    const auto reader = row_reader(image, y == image.rows - 1);
    reader(image, image.data + y * image.row_step, places, xs.share, count, channels);
    if (image.channels > out.planes) to_grey(channels, count);
    return channels;
  };
  for (int row = 0; row < out.rows; ++row) {
    // A new frame is not in the cache, and no hardware prefetcher foresees a walk over short rows.
    // Samples that lie on a row need no other, which halves the cost.
    const int next = smaller(row + 3, out.rows - 1);
    const uint8_t* ahead = image.data + ys.pixel[next] * image.row_step;
    const ptrdiff_t second = ys.share[next] > 0 ? below * image.row_step : 0;
    for (int i = 0; i < count + spacing; i += spacing) {
      const uint8_t* at = ahead + places[smaller(i, count - 1)];
      __builtin_prefetch(at), __builtin_prefetch(at + second);
    }
    const Line* upper = line(ys.pixel[row]);
    const Line* lower = ys.share[row] > 0 ? line(ys.pixel[row] + below) : upper;
    write_row(image, upper, lower, ys.share + row, false, gain, offset, out, row);
  }
}

void resample_turned(const Patch& source, const float* warp, const Patch& out) {
  const int columns = source.columns, below = source.rows > 1 ? columns : 0, beside = columns > 1;
  const Floats right = splat(columns - 1), bottom = splat(source.rows - 1);
  for (int row = 0; row < out.rows; ++row)
    fill_row(out.data + row * out.columns, out.columns, [&](int i) {
      const Floats steps = lane_numbers() + float(i);
      const Floats x = clamp(warp[0] + row * warp[4] + steps * warp[1], Floats{}, right);
      const Floats y = clamp(warp[2] + row * warp[3] + steps * warp[5], Floats{}, bottom);
      const Ints left = to_ints(smaller(x, right - float(beside)));
      const Ints top = to_ints(smaller(y, bottom - float(below > 0))), places = top * columns + left;
      Floats a, b, c, d;
      for (int lane = 0; lane < kLanes; ++lane) {
        const float* at = source.data + places[lane];
        a[lane] = at[0], b[lane] = at[beside], c[lane] = at[below], d[lane] = at[below + beside];
      }
      const Floats across = x - to_floats(left);
      return mix(mix(a, b, across), mix(c, d, across), y - to_floats(top));
    });
}

// The same from a small grey patch, whose rows are contiguous floats: down first, then across.
void resample(const Patch& source, const float* warp, const Patch& out) {
  if (!is_upright(warp)) return resample_turned(source, warp, out);
  const int count = whole_vectors(out.columns), columns = source.columns;
  const Taps xs(warp[0], warp[1], count, columns), ys(warp[2], warp[3], out.rows, source.rows);
  const int below = source.rows > 1 ? columns : 0, beside = columns > 1;
  alignas(64) Line left, right;
  float* __restrict mixed = scratch(kMaps, size_t(out.rows) * columns);
  for (int row = 0; row < out.rows; ++row) {
    const float *upper = source.data + ys.pixel[row] * columns, down = ys.share[row];
    for (int i = 0; i < columns; ++i)
      mixed[row * columns + i] = upper[i] + (upper[i + below] - upper[i]) * down;
  }
  for (int row = 0; row < out.rows; ++row, mixed += columns) {
#pragma GCC unroll 4
    for (int i = 0; i < count; ++i) left[i] = mixed[xs.pixel[i]], right[i] = mixed[xs.pixel[i] + beside];
    fill_row(out.data + row * out.columns, out.columns,
             [&](int i) { return mix(load(left + i), load(right + i), load(xs.share + i)); });
  }
}

}  // namespace
}  // namespace csrdcf
