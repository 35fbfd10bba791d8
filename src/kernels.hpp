// The boundary between the Python binding and the kernels.
//
// kernels.cpp is compiled once for each instruction set, and each copy fills one Kernels table.
// The binding has checked every size before a kernel runs. Values are never trusted: a kernel
// clamps whatever it turns into an index. csrdcf_ros/kernels/interface.py documents each one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>

namespace csrdcf {

constexpr int kCell = 4;           // pixels along the side of a feature cell
constexpr int kOrientations = 18;  // signed gradient directions
constexpr int kHogStride = 20;     // orientations, padded to whole quads
constexpr int kChannels = 32;      // orientations, grey and colour names, padded to whole vectors
constexpr int kNameStride = 12;    // colour names, padded to whole quads
constexpr int kColours = 1 << 15;  // five bits each of blue, green and red
constexpr int kBins = 1 << 12;     // bins of a colour histogram
constexpr int kWarp = 6;           // numbers in a warp
constexpr int kMaxGrid = 64;       // cells along the side of the largest transform
constexpr int kMaxAxes = 3;        // of the scale filter: size, aspect ratio and angle
constexpr int kMaxSide = 1024;     // pixels along the side of the largest patch
constexpr int kBlock = 8;          // pixels along the side of a thumbnail's block of colour
constexpr int kMaxMatches = 256;   // points of the optical flow
constexpr int kStripes = 3;        // of a description by colours, from top to bottom
constexpr int kLevels = 12;        // of lightness in a stripe
constexpr int kHues = 64;          // at one level
constexpr float kWholeRowsFrom = 3;   // rows of the image between two of a patch
constexpr float kLeastShare = 1e-6f;  // of a stripe's bin; less counts as none
constexpr float kColourFloor = 0.05f;
constexpr float kShapeRegularisation = 0.01f;
constexpr int kFlowSteps = 4;
constexpr float kFlowSettled = 0.05f;  // pixels of a last step
constexpr float kFlowDamping = 1e-4f;

#define CSRDCF_GRIDS(X) X(24) X(32) X(36) X(40) X(48) X(50) X(64)

enum class Pixel { u8, u16, u16_swapped, f32, f32_swapped, f64 };

struct Image {
  const uint8_t* data;
  Pixel pixel;
  int rows, columns, channels;                       // one or three channels
  ptrdiff_t row_step, column_step, channel_step;     // bytes, of any sign
};

struct Patch {
  float* data;  // (planes, rows, columns)
  int planes, rows, columns;
};

struct Admm {
  int iterations;
  float regularisation, penalty, penalty_growth, penalty_limit;
};

struct Peaks {
  float x, y, height, second_x, second_y, second_height;
};

struct CentrePeak {
  float middle, x, y, other, mean, deviation;
};

struct Margins {
  float plain, floored;
};

struct Crop {
  int left, top, columns, rows;
};

// The samples along one axis of the scale filter: so many, each of rows x columns cells.
struct Series {
  int count, rows, columns;
};

struct Colouring {
  float blue, green, red, spread, deviation;
};

struct Match {
  float x, y, right, down, texture;
};

struct Consensus {
  int agree, could;
  float cos, sin, x, y;
};

struct DepthCounts {
  int known, nearer, core, own;
  float middle;
};

struct Kernels {
  void (*sample)(const Image&, const float* warp, float gain, float offset, const Patch& out);
  void (*quantise)(const Patch&, uint16_t* colours);
  bool (*features)(const Patch&, const float* names, const float* window, uint16_t* colours,
                   float* out);
  void (*transform)(int grid, const float* features, float* spectrum);
  void (*shift)(int grid, float* spectrum, uint16_t* colours, float x, float y);
  void (*correlate)(int grid, const float* spectrum, const float* filter, const float* weights,
                    float* response);
  CentrePeak (*centre_peak)(int grid, const float* spectrum, const float* filter, const float* weights);
  Margins (*channel_peaks)(int grid, const float* spectrum, const float* filter,
                           const float* weights, float floor, float* heights, float* margins);
  void (*learn_filter)(int grid, const float* spectrum, const float* label, const float* mask,
                       const float* start, const Admm&, float* filter);
  void (*blend)(float* model, const float* sample, size_t count, float rate);
  Peaks (*peaks)(int grid, const float* response);
  void (*histograms)(const uint16_t* colours, size_t count, const uint16_t* bins,
                     const float* weights, float rate, float* histograms);
  void (*likelihood)(const uint16_t* colours, int rows, int columns, const uint16_t* bins,
                     const float* histograms, float odds, float* out);
  float (*contrast)(const uint16_t* colours, int rows, int columns, const uint16_t* bins,
                    const float* histograms, const float* weights);
  void (*weigh)(int grid, const float* response, const float* likelihood, int columns, int rows,
                float power, float* out);
  void (*stripes)(const uint16_t* colours, int step, const Crop&, const uint16_t* bins,
                  const float* across, const float* level_blur, const float* hue_blur, float* out);
  float (*best_product)(const float* vectors, int count, int length, const float* vector);
  void (*infer)(int rows, int columns, const float* likelihood, const float* prior, int iterations,
                float* posterior);
  float (*segment)(int rows, int columns, const float* posterior, const float* allowed, bool clip,
                   float* foreground, float* mask);
  bool (*narrow)(int rows, int columns, const float* possible, float least, float* foreground,
                 float* mask);
  int (*shape_fit)(const Patch&, const Series&, const float* warps, const float* weights,
                   const float* model, const float* mean_energy, const float* interpolator,
                   int places, float* spectrum, float* energy);
  void (*shape_learn)(const float* spectrum, int count, int length, float offset, float rate,
                      float* model);
  float (*match)(const float* features, int grid, float x, float y, int rows, int columns,
                 const float* reference, float* descriptor);
  Colouring (*shrink)(const Patch&, float* fine, float* coarse, float* blocks, float* pattern,
                      uint8_t* bytes);
  void (*flow)(const Patch& old, const Patch& now, float x_step, float y_step, int count, Match*);
  Consensus (*consensus)(const Match*, int count, float least_texture, float tolerance);
  void (*depths)(const Image&, const double* warp, int side, float* out);
  DepthCounts (*depth_counts)(int side, const float* metres, int rim, float near, float far);
  void (*depth_gate)(int side, const float* metres, float near, float far, float* out);
};

// Aligned memory of the calling thread, kept between calls. Slots do not overlap.
enum Slot { kRow, kPadded, kCells, kTile, kWork, kDual, kMaps, kSlots };
float* scratch(Slot slot, size_t floats);

extern const Kernels baseline, avx2, avx512;

}  // namespace csrdcf
