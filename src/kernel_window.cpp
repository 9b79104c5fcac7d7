// Means over sliding windows.
#include "kernel_window.h"

#include "kernel.h"

namespace ws {
namespace {

template <Average Kind>
struct WindowMeansKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const WindowMeansJob job) {
    using Reals = Vector<double, Bytes>;
    constexpr size_t kLanes = Bytes / sizeof(double);
    constexpr size_t kVectors = 4;
    const double share = 0.5 / job.reach;
    for (int p = 0; p < job.count; p += kVectors * kLanes) {
      Reals sums[kVectors] = {};
      for (int lag = 1; lag <= job.reach; ++lag) {
#pragma GCC unroll 4
        for (size_t v = 0; v < kVectors; ++v) {
          const double* x = job.x + p + v * kLanes;
          Reals before;
          Reals after;
          load(before, x - lag);
          load(after, x + lag);
          if constexpr (Kind == Average::kSquaredGap) {
            Reals own;
            load(own, x);
            before = (before - own) * (before - own);
            after = (after - own) * (after - own);
          }
          sums[v] += before + after;
        }
      }
#pragma GCC unroll 4
      for (size_t v = 0; v < kVectors; ++v) {
        store(sums[v] * share, job.means + p + v * kLanes);
      }
    }
  }
};

}  // namespace

void window_means(Simd simd, const WindowMeansJob& job) {
  if (job.average == Average::kValue) {
    dispatch<WindowMeansKernel<Average::kValue>>(simd, job);
  } else {
    dispatch<WindowMeansKernel<Average::kSquaredGap>>(simd, job);
  }
}

}  // namespace ws
