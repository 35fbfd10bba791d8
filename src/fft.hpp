// Two-dimensional real Fourier transforms, with the feature channels as the lanes of a vector.
//
// A map is (grid, grid, kChannels). Its spectrum is (grid, grid / 2 + 1, 2, kChannels): the real
// parts of all channels, then the imaginary parts. No lane ever talks to another.
#pragma once

#include "simd.hpp"

namespace csrdcf {
namespace {

constexpr int kFrequency = 2 * kChannels;  // floats at one frequency of a spectrum

INLINE Complex load_complex(const float* at) { return {load(at), load(at + kChannels)}; }
INLINE void store_complex(float* at, Complex value) {
  store(at, value.re), store(at + kChannels, value.im);
}

// cos(2 pi turns) by its series, for twiddle factors that are constants in the code.
constexpr double cosine(double turns) {
  const double angle = 2 * kPi * (turns - int(turns + 0.5));
  double sum = 1, term = 1;
  for (int k = 2; k < 40; k += 2) sum += term *= -angle * angle / (k * (k - 1));
  return sum;
}

template <int N>
struct Twiddles {
  float cos[N] = {}, sin[N] = {};
  constexpr Twiddles() {
    for (int k = 0; k < N; ++k) cos[k] = cosine(1.0 * k / N), sin[k] = cosine(1.0 * k / N + 0.25);
  }
};
template <int N>
constexpr Twiddles<N> kTwiddles;

INLINE Complex times_minus_i(Complex a) { return {a.im, -a.re}; }

template <int Radix>
INLINE void butterfly(Complex (&v)[Radix]) {
  constexpr auto& w = kTwiddles<Radix>;
  if constexpr (Radix == 2) {
    const Complex sum = v[0] + v[1];
    v[1] = v[0] - v[1], v[0] = sum;
  } else if constexpr (Radix == 3) {
    const Complex sum = v[1] + v[2], even = v[0] + sum * -0.5f;
    const Complex odd = times_minus_i(v[2] - v[1]) * w.sin[1];
    v[0] = v[0] + sum, v[1] = even + odd, v[2] = even - odd;
  } else if constexpr (Radix == 4) {
    const Complex a = v[0] + v[2], b = v[0] - v[2], c = v[1] + v[3], d = times_minus_i(v[1] - v[3]);
    v[0] = a + c, v[1] = b + d, v[2] = a - c, v[3] = b - d;
  } else {
    const Complex a = v[1] + v[4], b = v[2] + v[3];
    const Complex c = times_minus_i(v[4] - v[1]), d = times_minus_i(v[3] - v[2]);
    const Complex even1 = v[0] + a * w.cos[1] + b * w.cos[2], odd1 = c * w.sin[1] + d * w.sin[2];
    const Complex even2 = v[0] + a * w.cos[2] + b * w.cos[1], odd2 = c * w.sin[2] - d * w.sin[1];
    v[0] = v[0] + a + b;
    v[1] = even1 + odd1, v[4] = even1 - odd1, v[2] = even2 + odd2, v[3] = even2 - odd2;
  }
}

// Decimation in time, unrolled into straight-line code.
template <int N>
INLINE void unrolled(const float* re, const float* im, ptrdiff_t step, Complex* out) {
  if constexpr (N == 1) {
    *out = {load(re), load(im)};
  } else {
    constexpr int radix = N % 4 == 0 ? 4 : N % 2 == 0 ? 2 : N % 3 == 0 ? 3 : 5, part = N / radix;
#pragma GCC unroll 8
    for (int r = 0; r < radix; ++r)
      unrolled<part>(re + r * step, im + r * step, step * radix, out + r * part);
#pragma GCC unroll 32
    for (int k = 0; k < part; ++k) {
      Complex v[radix];
#pragma GCC unroll 8
      for (int r = 0; r < radix; ++r) {
        v[r] = out[r * part + k];
        if (r * k > 0) v[r] = turned(v[r], kTwiddles<N>.cos[r * k], kTwiddles<N>.sin[r * k]);
      }
      butterfly(v);
#pragma GCC unroll 8
      for (int r = 0; r < radix; ++r) out[r * part + k] = v[r];
    }
  }
}

// A line of complex vectors in memory. With its two parts swapped, a transform runs backwards.
struct Strided {
  float *re, *im;
  ptrdiff_t step;
  Strided swapped() const { return {im, re, step}; }
  Complex get(int i) const { return {load(re + i * step), load(im + i * step)}; }
  void set(int i, Complex v) const { store(re + i * step, v.re), store(im + i * step, v.im); }
};

using LineTransform = void (*)(const Strided& in, const Strided& out);

template <int N>
void line_transform(const Strided& in, const Strided& out) {
  Complex values[N];
  unrolled<N>(in.re, in.im, in.step, values);
  const Strided to = out;
#pragma GCC unroll 64
  for (int i = 0; i < N; ++i) to.set(i, values[i]);
}

// The passes of a transform, over one vector of channels. Inverse passes are not normalised.
// Two real rows travel together, as the two parts of one complex line.
class Fourier {
 public:
  const int grid, half;

  explicit Fourier(int grid) : grid(grid), half(grid / 2 + 1) {
#define CSRDCF_CHOOSE(N) if (grid == N) run_ = line_transform<N>;
    CSRDCF_GRIDS(CSRDCF_CHOOSE)
  }

  int frequencies() const { return grid * half; }
  size_t floats() const { return size_t(frequencies()) * kFrequency; }

  void columns(float* spectrum, bool inverse) const {
    for (int u = 0; u < half; ++u) {
      float* at = spectrum + u * kFrequency;
      const Strided line = {at, at + kChannels, half * kFrequency};
      inverse ? run_(line.swapped(), line.swapped()) : run_(line, line);
    }
  }

  // From two real rows to rows `row` and `row + 1` of the spectrum.
  void forward_rows(const Strided& pair, float* spectrum, int row) const {
    alignas(64) float memory[2 * kMaxGrid * kLanes];
    const Strided line = {memory, memory + kLanes, 2 * kLanes};
    run_(pair, line);
    float* at = spectrum + row * half * kFrequency;
    for (int u = 0; u < half; ++u, at += kFrequency) {
      const Complex a = line.get(u) * 0.5f, b = line.get(u ? grid - u : 0) * 0.5f;
      store_complex(at, {a.re + b.re, a.im - b.im});
      store_complex(at + half * kFrequency, {a.im + b.im, b.re - a.re});
    }
  }

  void inverse_rows(const float* spectrum, int row, const Strided& pair) const {
    alignas(64) float memory[2 * kMaxGrid * kLanes];
    const Strided line = {memory, memory + kLanes, 2 * kLanes};
    const float* at = spectrum + row * half * kFrequency;
    for (int u = 0; u < half; ++u, at += kFrequency) {
      const Complex a = load_complex(at), b = load_complex(at + half * kFrequency);
      if (u > 0) line.set(grid - u, {a.re + b.im, b.re - a.im});
      line.set(u, {a.re - b.im, a.im + b.re});
    }
    run_(line.swapped(), pair.swapped());
  }

 private:
  LineTransform run_ = nullptr;
};

void transform(int grid, const float* features, float* spectrum) {
  const Fourier fourier(grid);
  for (int row = 0; row < grid; row += 2)
    for (int lane = 0; lane < kChannels; lane += kLanes) {
      float* upper = const_cast<float*>(features) + row * grid * kChannels + lane;
      fourier.forward_rows({upper, upper + grid * kChannels, kChannels}, spectrum + lane, row);
    }
  for (int lane = 0; lane < kChannels; lane += kLanes) fourier.columns(spectrum + lane, false);
}

// Colours move as one long row. What wraps around from row to row is far from the box.
void shift_colours(int side, uint16_t* colours, float x, float y) {
  const auto nearest = [&](float at) { return int(clamp<float>(at, 1 - side, side - 1) + side + 0.5f) - side; };
  const int step = nearest(y) * side + nearest(x), kept = side * side - larger(step, -step);
  __builtin_memmove(colours + larger(-step, 0), colours + larger(step, 0), kept * sizeof *colours);
}

// Move the content at (x, y) cells to the origin.
void shift(int grid, float* spectrum, uint16_t* colours, float x, float y) {
  shift_colours(2 * grid, colours, 2 * x, 2 * y);
  const int half = grid / 2 + 1;
  float cos[kMaxGrid], sin[kMaxGrid];
  const float turn = 2 * kPi / grid;
  for (int u = 0; u < half; ++u)
    cos[u] = __builtin_cosf(turn * u * x), sin[u] = __builtin_sinf(turn * u * x);
  for (int v = 0; v < grid; ++v) {
    const float angle = turn * (2 * v < grid ? v : v - grid) * y;
    const float c = __builtin_cosf(angle), s = __builtin_sinf(angle);
    for (int u = 0; u < half; ++u, spectrum += kFrequency)
      for (int lane = 0; lane < kChannels; lane += kLanes)
        store_complex(spectrum + lane, turned(load_complex(spectrum + lane),
                                              c * cos[u] - s * sin[u], c * sin[u] + s * cos[u]));
  }
}

}  // namespace
}  // namespace csrdcf
