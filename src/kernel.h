// What the vector kernels share. A kernel is a struct with a static template
// run<Bytes>(job), written once for vectors of any width. It is compiled for
// every instruction set, and dispatch() chooses at run time.
#ifndef WASSERSENS_KERNEL_H
#define WASSERSENS_KERNEL_H

#include <cstring>

#include "simd.h"

// The body must be inlined into each caller to be compiled for its target.
#define WS_INLINE inline __attribute__((always_inline))

namespace ws {

template <class T, size_t Bytes>
struct VectorOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute of an alias
  typedef T Type __attribute__((vector_size(Bytes)));
};

// Pass these by reference: by value, their ABI depends on the target.
template <class T, size_t Bytes>
using Vector = typename VectorOf<T, Bytes>::Type;

template <class V>
WS_INLINE void load(V& vector, const void* from) {
  std::memcpy(&vector, from, sizeof vector);
}

template <class V>
WS_INLINE void store(const V& vector, void* to) {
  std::memcpy(to, &vector, sizeof vector);
}

#ifdef WS_X86
template <class Kernel, class Job>
__attribute__((target("avx512f,fma"), flatten)) auto run_avx512(
    const Job& job) {
  return Kernel::template run<64>(job);
}

template <class Kernel, class Job>
__attribute__((target("avx2,fma"), flatten)) auto run_avx2(const Job& job) {
  return Kernel::template run<32>(job);
}
#endif

template <class Kernel, class Job>
auto dispatch([[maybe_unused]] Simd simd, const Job& job) {
#ifdef WS_X86
  if (simd == Simd::kAvx512) return run_avx512<Kernel>(job);
  if (simd == Simd::kAvx2) return run_avx2<Kernel>(job);
#endif
  return Kernel::template run<16>(job);
}

}  // namespace ws

#endif
