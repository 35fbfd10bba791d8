// Releases the interpreter lock for the length of a kernel.
//
// A frame is some forty kernels with a few microseconds of Python between them. A thread that
// finds the lock taken sleeps, and waking it takes longer than the other thread's Python did. So
// while another tracker is between two kernels, spin for a moment before asking for the lock.
#pragma once

#include <Python.h>

#include <atomic>
#include <chrono>

namespace csrdcf {

class Unlocked {
 public:
  Unlocked() : state_(PyEval_SaveThread()) { in_python_.store(false, std::memory_order_release); }
  Unlocked(const Unlocked&) = delete;

  ~Unlocked() {
    if (!claim()) {
      const auto limit = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
      while (!claim() && std::chrono::steady_clock::now() < limit) rest();
    }
    PyEval_RestoreThread(state_);
  }

 private:
  static bool claim() {
    return !in_python_.load(std::memory_order_relaxed) && !in_python_.exchange(true);
  }

  // The other tracker may run on the same core's second thread.
  static void rest() {
#ifdef CSRDCF_X86
    for (int i = 0; i < 16; ++i) __builtin_ia32_pause();
#endif
  }

  // Only a hint: the interpreter lock itself still guards everything.
  static inline std::atomic<bool> in_python_{false};
  PyThreadState* state_;
};

// For a kernel whose result becomes a Python object.
template <class Kernel>
auto unlocked(Kernel kernel) {
  const Unlocked released;
  return kernel();
}

}  // namespace csrdcf
