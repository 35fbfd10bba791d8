// The whole picture in small: its blocks of colour, its optical flow, and the motion that fits it.
#pragma once

#include "simd.hpp"

namespace csrdcf {
namespace {

// Mean colours of square blocks, as (rows, columns, 3).
void block_means(const Patch& patch, float* __restrict blocks) {
  const int columns = patch.columns / kBlock;
  for (int plane = 0; plane < 3; ++plane)
    for (int row = 0; row < patch.rows / kBlock; ++row)
      for (int column = 0; column < columns; ++column) {
        const float* at =
            patch.data + (size_t(plane) * patch.rows + row * kBlock) * patch.columns + column * kBlock;
        Quad sum = {};
        for (int y = 0; y < kBlock; ++y, at += patch.columns) sum += load<Quad>(at) + load<Quad>(at + 4);
        blocks[(row * columns + column) * 3 + plane] =
            (sum[0] + sum[1] + sum[2] + sum[3]) / (kBlock * kBlock);
      }
}

Colouring shrink(const Patch& patch, float* __restrict fine, float* __restrict coarse,
                 float* __restrict blocks, float* __restrict pattern, uint8_t* __restrict bytes) {
  const int rows = patch.rows, columns = patch.columns, count = rows * columns / (kBlock * kBlock);
  block_means(patch, blocks);
  for (int i = 0; i < 3 * rows * columns; ++i)
    bytes[i] = uint8_t(int(patch.data[i] > 0 ? smaller(patch.data[i], 255.f) + 0.5f : 0.f));
  float means[3] = {}, blue = 0, red = 0;
  for (const float* at = blocks; at < blocks + 3 * count; at += 3) {
    for (int plane = 0; plane < 3; ++plane) means[plane] += at[plane] / count;
    blue += __builtin_fabsf(at[0] - at[1]), red += __builtin_fabsf(at[2] - at[1]);
  }
  float contrast = 1;
  for (int i = 0; i < 3 * count; ++i) pattern[i] = blocks[i] - means[i % 3], contrast += pattern[i] * pattern[i];
  for (int i = 0; i < 3 * count; ++i) pattern[i] /= __builtin_sqrtf(contrast);

  const float *green = patch.data + rows * columns, gain = 1 / (means[1] + 1) / 16;
  float line[kMaxSide + 2];
  for (int row = 0; row < rows; ++row) {
    const float *above = green + larger(row - 1, 0) * columns, *here = green + row * columns;
    const float* below = green + smaller(row + 1, rows - 1) * columns;
    for (int i = 0; i < columns; ++i) line[i + 1] = above[i] + 2 * here[i] + below[i];
    line[0] = line[1], line[columns + 1] = line[columns];
    for (int i = 0; i < columns; ++i)
      fine[row * columns + i] = (line[i] + 2 * line[i + 1] + line[i + 2]) * gain;
  }
  for (int row = 0; row < rows / 2; ++row, fine += 2 * columns, coarse += columns / 2)
    for (int i = 0; i < columns / 2; ++i)
      coarse[i] = (fine[2 * i] + fine[2 * i + 1] + fine[columns + 2 * i] + fine[columns + 2 * i + 1]) / 4;
  return {means[0], means[1], means[2], larger(blue, red) / count, __builtin_sqrtf(contrast / (3 * count))};
}

// A window of the flow with a rim of one pixel. The image's edge is repeated.
struct Window {
  static constexpr int kColumns = 16, kRows = 12, kArea = kColumns * kRows;
  float pixels[kRows + 2][kColumns + 2];

  Window(const Patch& image, int left, int top) {
    const bool inside = left > 0 && left + kColumns < image.columns;
    for (int y = 0; y < kRows + 2; ++y) {
      const float* row = image.data + clamp(top - 1 + y, 0, image.rows - 1) * image.columns;
      if (inside) __builtin_memcpy(pixels[y], row + left - 1, sizeof pixels[y]);
      else
        for (int x = 0; x < kColumns + 2; ++x) pixels[y][x] = row[clamp(left - 1 + x, 0, image.columns - 1)];
    }
  }

  Floats at(int index, int right, int down) const {
    return load(&pixels[1 + index / kColumns + down][1 + index % kColumns + right]);
  }
};

// Lucas and Kanade's steps for one window. Give its texture.
float follow(const Patch& old, const Patch& now, int left, int top, float& x, float& y) {
  constexpr int kArea = Window::kArea;
  const Window first(old, left, top);
  float across[kArea], down[kArea];
  Floats x_sum = {}, y_sum = {}, xx = {}, xy = {}, yy = {};
  for (int i = 0; i < kArea; i += kLanes) {
    const Floats dx = (first.at(i, 1, 0) - first.at(i, -1, 0)) / 2;
    const Floats dy = (first.at(i, 0, 1) - first.at(i, 0, -1)) / 2;
    store(across + i, dx), store(down + i, dy), x_sum += dx, y_sum += dy;
  }
  // Slopes without their means are blind to a change of brightness.
  const float x_mean = total(x_sum) / kArea, y_mean = total(y_sum) / kArea;
  for (int i = 0; i < kArea; i += kLanes) {
    const Floats dx = load(across + i) - x_mean, dy = load(down + i) - y_mean;
    store(across + i, dx), store(down + i, dy), xx += dx * dx, xy += dx * dy, yy += dy * dy;
  }
  const float a = total(xx) + kFlowDamping, b = total(xy), c = total(yy) + kFlowDamping;
  for (int step = 0; step < kFlowSteps; ++step) {
    x = clamp<float>(x, -kMaxSide, kMaxSide), y = clamp<float>(y, -kMaxSide, kMaxSide);
    const int right = int(x + kMaxSide) - kMaxSide, lower = int(y + kMaxSide) - kMaxSide;
    const float u = x - right, v = y - lower;
    const Window moved(now, left + right, top + lower);
    Floats x_error = {}, y_error = {};
    for (int i = 0; i < kArea; i += kLanes) {
      const Floats error = (moved.at(i, 0, 0) * (1 - u) + moved.at(i, 1, 0) * u) * (1 - v) +
                           (moved.at(i, 0, 1) * (1 - u) + moved.at(i, 1, 1) * u) * v - first.at(i, 0, 0);
      x_error += error * load(across + i), y_error += error * load(down + i);
    }
    const float p = total(x_error), q = total(y_error), determinant = a * c - b * b;
    const float back = (c * p - b * q) / determinant, up = (a * q - b * p) / determinant;
    x -= back, y -= up;
    if (back * back + up * up < kFlowSettled * kFlowSettled) break;
  }
  return (a + c - __builtin_sqrtf((a - c) * (a - c) + 4 * b * b)) / 2 / kArea;
}

void flow(const Patch& old, const Patch& now, float x_step, float y_step, int count,
          Match* matches) {
  for (Match* each = matches; each < matches + count; ++each) {
    const int left = int(clamp<float>(each->x / x_step, 0, kMaxSide)) - Window::kColumns / 2;
    const int top = int(clamp<float>(each->y / y_step, 0, kMaxSide)) - Window::kRows / 2;
    float x = each->right / x_step, y = each->down / y_step;
    each->texture = follow(old, now, left, top, x, y);
    each->right = x * x_step, each->down = y * y_step;
  }
}

// Moves a point by (a + ib)(x + iy) + (right + i down).
struct Similarity {
  float a, b, right, down;

  float error(const Match& m) const {
    const float x = a * m.x - b * m.y + right - m.right, y = b * m.x + a * m.y + down - m.down;
    return x * x + y * y;
  }
};

Similarity least_squares(const Match* matches, int count) {
  float x = 0, y = 0, right = 0, down = 0, a = 0, b = 0, spread = 1e-6f;
  for (const Match* m = matches; m < matches + count; ++m)
    x += m->x / count, y += m->y / count, right += m->right / count, down += m->down / count;
  for (const Match* m = matches; m < matches + count; ++m) {
    const float u = m->x - x, v = m->y - y;
    a += u * m->right + v * m->down, b += u * m->down - v * m->right, spread += u * u + v * v;
  }
  a /= spread, b /= spread;
  return {a, b, right - a * x + b * y, down - b * x - a * y};
}

Consensus consensus(const Match* matches, int count, float least_texture, float tolerance) {
  Match kept[kMaxMatches];
  int could = 0, agree = 0;
  for (int i = 0; i < count; ++i)
    if (matches[i].texture > least_texture) kept[could++] = matches[i];
  const float limit = tolerance * tolerance;
  float least = __builtin_inff();
  Similarity best = {};
  for (int i = 0; i < could; ++i)
    for (int gap : {could / 2, could / 3}) {
      const Match pair[] = {kept[i], kept[(i + gap) % could]};
      const Similarity guess = least_squares(pair, 2);
      float cost = 0;
      for (int k = 0; k < could; ++k) cost += smaller(guess.error(kept[k]), limit);
      if (cost < least) least = cost, best = guess;
    }
  for (int i = 0; i < could; ++i)
    if (best.error(kept[i]) < limit) kept[agree++] = kept[i];
  best = least_squares(kept, agree);
  return {agree, could, 1 + best.a, best.b, best.right, best.down};
}

}  // namespace
}  // namespace csrdcf
