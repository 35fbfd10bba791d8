// Portable vectors. The compiler maps them to SSE2, AVX2, AVX-512 or NEON.
//
// Everything in the kernels has internal linkage and no standard function is used: the linker
// could otherwise pick the AVX-512 copy of a shared inline function for every processor.
#pragma once

#include <utility>

#include "kernels.hpp"

#define INLINE inline __attribute__((always_inline))

namespace csrdcf {
namespace {

#if defined(__AVX512F__)
constexpr int kLanes = 16;
#elif defined(__AVX2__)
constexpr int kLanes = 8;
#else
constexpr int kLanes = 4;
#endif
constexpr double kPi = 3.14159265358979323846;

typedef float Floats __attribute__((vector_size(kLanes * 4)));
typedef int32_t Ints __attribute__((vector_size(kLanes * 4)));
typedef float Quad __attribute__((vector_size(16)));

template <class T = Floats>
INLINE T load(const void* from) {
  T value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
INLINE void store(void* to, T value) {
  __builtin_memcpy(to, &value, sizeof value);
}

INLINE void clear(float* values, size_t count) { __builtin_memset(values, 0, count * 4); }
INLINE void copy(float* to, const float* from, size_t count) {
  __builtin_memmove(to, from, count * 4);
}

// Both give `b` when `a` is NaN, so clamp() turns NaN into `low`.
template <class T>
INLINE T larger(T a, T b) { return a > b ? a : b; }
template <class T>
INLINE T smaller(T a, T b) { return a < b ? a : b; }
template <class T>
INLINE T clamp(T value, T low, T high) { return smaller(larger(value, low), high); }

INLINE Floats splat(float value) { return value - Floats{}; }
INLINE Ints to_ints(Floats values) { return __builtin_convertvector(values, Ints); }
INLINE Floats to_floats(Ints values) { return __builtin_convertvector(values, Floats); }
INLINE Floats mix(Floats a, Floats b, Floats share) { return a + (b - a) * share; }
constexpr int whole_vectors(int count) { return (count + kLanes - 1) / kLanes * kLanes; }

INLINE Floats lane_numbers() {
  Floats numbers;
  for (int i = 0; i < kLanes; ++i) numbers[i] = i;
  return numbers;
}

INLINE float total(Floats values) {
  Quad quads[kLanes / 4], sum = {};
  store(quads, values);
  for (Quad quad : quads) sum += quad;
  return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

INLINE float product(const float* one, const float* other, int length) {
  Floats sums = {};
  int i = 0;
  for (; i + kLanes <= length; i += kLanes) sums += load(one + i) * load(other + i);
  float sum = total(sums);
  for (; i < length; ++i) sum += one[i] * other[i];
  return sum;
}

// Lane i of the result is lane `from(i)` of the two vectors laid end to end.
template <int (*from)(int), class T, int... i>
INLINE T shuffle(T a, T b, std::integer_sequence<int, i...>) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, from(i)...);
#else
  return __builtin_shuffle(a, b, Ints{from(i)...});
#endif
}
template <int (*from)(int), class T>
INLINE T shuffle(T a, T b) { return shuffle<from>(a, b, std::make_integer_sequence<int, kLanes>()); }

// The even or the odd lanes: of the two vectors, and of each quad of them.
template <int odd>
constexpr int alternate(int i) { return 2 * i + odd; }
template <int odd>
constexpr int alternate_in_quads(int i) { return i / 4 * 4 + i % 2 * 2 + i / 2 % 2 * kLanes + odd; }

struct Complex {
  Floats re, im;
};

INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
template <class Real>
INLINE Complex operator*(Complex a, Real b) { return {a.re * b, a.im * b}; }
INLINE Complex turned(Complex a, float cos, float sin) {
  return {a.re * cos - a.im * sin, a.re * sin + a.im * cos};
}
INLINE Complex times_conjugate(Complex a, Complex b) {
  return {a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
}

}  // namespace
}  // namespace csrdcf
