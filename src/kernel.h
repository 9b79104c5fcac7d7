// What the vector kernels share. A kernel is a struct with a static template
// run<Bytes>(job), written once for vectors of any width. It is compiled for
// every instruction set, and dispatch() chooses at run time.
#ifndef WASSERSENS_KERNEL_H
#define WASSERSENS_KERNEL_H

#include <cstring>
#include <type_traits>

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

// SSE2 has a minimum and maximum of floats, but not of ints. From kLeastKey to
// kGreatestKey an int has the bits of a positive float, in the same order. Such
// keys are compared as the type that is quicker.
constexpr int kLeastKey = 0x00800000;
constexpr int kGreatestKey = 0x7F800000;
#ifdef __SSE2__
template <size_t Bytes>
using Keys = Vector<std::conditional_t<Bytes == 16, float, int>, Bytes>;
#else
template <size_t Bytes>
using Keys = Vector<int, Bytes>;
#endif

template <class V>
WS_INLINE void load(V& vector, const void* from) {
  std::memcpy(&vector, from, sizeof vector);
}

template <class V>
WS_INLINE void store(const V& vector, void* to) {
  std::memcpy(to, &vector, sizeof vector);
}

// GCC 8, still common on clusters, has no __builtin_convertvector().
template <class From, class To>
WS_INLINE void convert(const From& from, To& to) {
#if defined(__clang__) || __GNUC__ > 8
  to = __builtin_convertvector(from, To);
#else
#pragma GCC unroll 8
  for (size_t i = 0; i < sizeof to / sizeof to[0]; ++i) to[i] = from[i];
#endif
}

// On Windows, GCC aligns the stack to 16 bytes, yet spills wider registers with
// moves that fault unless aligned (its bug 54412). So in every file with a
// kernel, the assembler is told to read each such move as its unaligned twin,
// which is as fast. tools/platforms.sh checks that none remains.
#if defined(WS_X86) && defined(_WIN32) && !defined(__clang__)
#define WS_READ_AS(aligned, unaligned) \
  ".macro " #aligned " operands:vararg\n" #unaligned " \\operands\n.endm\n"
// clang-format off
#define WS_UNALIGNED_MOVES                   \
  __asm__(".ifndef .Lws_unaligned_moves\n"   \
          ".set .Lws_unaligned_moves, 1\n"   \
          WS_READ_AS(vmovaps, vmovups)       \
          WS_READ_AS(vmovapd, vmovupd)       \
          WS_READ_AS(vmovdqa, vmovdqu)       \
          WS_READ_AS(vmovdqa32, vmovdqu32)   \
          WS_READ_AS(vmovdqa64, vmovdqu64)   \
          ".endif\n")
// clang-format on
WS_UNALIGNED_MOVES;
#else
#define WS_UNALIGNED_MOVES
#endif

// Each says it again, since link-time optimisation may part them from the rest.
#ifdef WS_X86
template <class Kernel, class Job>
__attribute__((target("avx512f,fma"), flatten)) auto run_avx512(
    const Job& job) {
  WS_UNALIGNED_MOVES;
  return Kernel::template run<64>(job);
}

template <class Kernel, class Job>
__attribute__((target("avx2,fma"), flatten)) auto run_avx2(const Job& job) {
  WS_UNALIGNED_MOVES;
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
