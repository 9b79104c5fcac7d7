// The instruction sets that the vector kernels are compiled for.
#ifndef WASSERSENS_SIMD_H
#define WASSERSENS_SIMD_H

#include "span.h"

#ifdef __x86_64__
#define WS_X86 1
#endif

namespace ws {

enum class Simd : int { kPortable = 0, kAvx2 = 1, kAvx512 = 2 };

// The widest set that this build and this processor both have.
inline Simd best_simd() {
#ifdef WS_X86
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return __builtin_cpu_supports("avx512f") ? Simd::kAvx512 : Simd::kAvx2;
  }
#endif
  return Simd::kPortable;
}

// The ball index takes its centres in panels, one centre to a vector lane.
// Sixteen ranks fill a cache line.
constexpr size_t kPanelWidth = 16;

}  // namespace ws

#endif
