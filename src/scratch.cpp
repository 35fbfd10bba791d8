#include <vector>

#include "kernels.hpp"

namespace csrdcf {

float* scratch(Slot slot, size_t floats) {
  struct alignas(64) Block {
    float values[16];
  };
  static thread_local std::vector<Block> slots[kSlots];
  std::vector<Block>& blocks = slots[slot];
  if (blocks.size() <= floats / 16) blocks.resize(floats / 16 + 1);
  return reinterpret_cast<float*>(blocks.data());
}

}  // namespace csrdcf
