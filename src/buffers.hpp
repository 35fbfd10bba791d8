// Checked views of Python buffers. The buffer protocol keeps us independent of NumPy's ABI.
#pragma once

#include <pybind11/pybind11.h>

#include <array>
#include <string>
#include <string_view>

#include "kernels.hpp"

namespace csrdcf {

namespace py = pybind11;

constexpr Py_ssize_t kAny = -1;
using Shape = std::initializer_list<Py_ssize_t>;

inline void require(bool holds, const char* message) {
  if (!holds) throw py::value_error(message);
}

class View {
 public:
  View(py::handle object, int flags) {
    if (PyObject_GetBuffer(object.ptr(), &view_, flags | PyBUF_FORMAT) != 0)
      throw py::error_already_set();
  }
  View(const View&) = delete;
  ~View() { PyBuffer_Release(&view_); }
  int operator[](int axis) const { return int(view_.shape[axis]); }
  size_t size() const { return view_.len / view_.itemsize; }

 protected:
  Py_buffer view_;
};

// A contiguous, aligned, non-empty array of a given shape. It is writable unless T is const.
template <class T>
class Array : public View {
 public:
  Array(py::handle object, const char* name, Shape shape)
      : View(object, PyBUF_C_CONTIGUOUS | (std::is_const_v<T> ? 0 : PyBUF_WRITABLE)) {
    bool fits = std::string_view(view_.format) == (sizeof(T) == 4 ? "f" : sizeof(T) == 2 ? "H" : "B") &&
                reinterpret_cast<uintptr_t>(view_.buf) % sizeof(T) == 0 && view_.len > 0 &&
                view_.len < 1 << 30 && (shape.size() == 0 || size_t(view_.ndim) == shape.size());
    int axis = 0;
    for (Py_ssize_t side : shape) fits = fits && (side == view_.shape[axis++] || side == kAny);
    if (fits) return;
    std::string sides;
    for (Py_ssize_t side : shape) sides += (side == kAny ? "n" : std::to_string(side)) + ",";
    const char* type = sizeof(T) == 4 ? "float32" : sizeof(T) == 2 ? "uint16" : "uint8";
    throw py::value_error(std::string(name) + " must be an aligned " + type + " array of shape (" + sides + ")");
  }
  T* data() const { return static_cast<T*>(view_.buf); }
  operator T*() const { return data(); }
};

using In = Array<const float>;
using Out = Array<float>;

template <class T>
Patch as_patch(const Array<T>& array, int multiple) {
  require((array[0] == 1 || array[0] == 3) && array[1] <= kMaxSide && array[2] <= kMaxSide,
          "a patch must have 1 or 3 planes of at most 1024x1024 pixels");
  require(array[1] % multiple == 0 && array[2] % multiple == 0, "a patch must be of whole cells");
  return {const_cast<float*>(array.data()), array[0], array[1], array[2]};
}

inline int as_grid(int side) {
#define CSRDCF_IS(N) || side == N
  require(false CSRDCF_GRIDS(CSRDCF_IS), "no transform is compiled for a grid of this size");
  return side;
}

template <class T>
struct Spectrum : Array<T> {
  Spectrum(py::handle object, const char* name, int grid = kAny)
      : Array<T>(object, name, {grid, kAny, 2, kChannels}) {
    require((*this)[1] == as_grid((*this)[0]) / 2 + 1, "a spectrum must have grid / 2 + 1 columns");
  }
};

template <class T>
struct Square : Array<T> {
  Square(py::handle object, const char* name, int side = kAny) : Array<T>(object, name, {side, side}) {
    require((*this)[0] == (*this)[1] && (*this)[0] <= kMaxGrid, "a map is square, and at most 64x64");
  }
};

template <class T>
std::array<T, kWarp> as_warp(py::tuple warp) {
  require(warp.size() == kWarp, "a warp has six numbers");
  std::array<T, kWarp> numbers;
  for (int i = 0; i < kWarp; ++i) numbers[i] = warp[i].cast<T>();
  return numbers;
}

// A frame as the user holds it: any strides, any alignment.
class Frame : public View {
 public:
  explicit Frame(py::handle object) : View(object, PyBUF_STRIDES) {
    const int axes = view_.ndim;
    require(axes == 2 || (axes == 3 && (view_.shape[2] == 1 || view_.shape[2] == 3)),
            "an image must have 1 or 3 channels");
    for (int axis : {0, 1})
      require(view_.shape[axis] > 0 && view_.shape[axis] <= 1 << 20, "an image side is out of range");
    // Some exporters leave the strides out when the buffer is contiguous.
    require(view_.strides != nullptr, "an image must come with strides");
    image = {static_cast<const uint8_t*>(view_.buf), pixel(), (*this)[0], (*this)[1],
             axes == 3 ? (*this)[2] : 1, view_.strides[0], view_.strides[1],
             axes == 3 ? view_.strides[2] : 0};
  }
  Image image;

 private:
  Pixel pixel() const {
    std::string_view format = view_.format;
    const char foreign = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '>' : '<';
    const bool swapped = format.size() == 2 && format[0] == foreign;
    if (format.size() == 2 && std::string_view("<>=@").find(format[0]) != format.npos)
      format.remove_prefix(1);
    if (format == "B") return Pixel::u8;
    if (format == "H") return swapped ? Pixel::u16_swapped : Pixel::u16;
    if (format == "f") return swapped ? Pixel::f32_swapped : Pixel::f32;
    require(format == "d" && !swapped, "an image must be uint8, uint16, float32 or float64");
    return Pixel::f64;
  }
};

}  // namespace csrdcf
