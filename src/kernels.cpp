#include "kernels.h"

#include <array>
#include <cmath>
#include <cstring>

// MinGW misaligns the AVX registers that it spills, so Windows stays portable.
#if defined(__x86_64__) && !defined(_WIN32)
#define WS_X86 1
#include <immintrin.h>
#endif

// The body must be inlined into each caller to be compiled for its target.
#define WS_INLINE inline __attribute__((always_inline))

namespace ws {
namespace {

template <class T, size_t Bytes>
struct Vector {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute of an alias
  typedef T Type __attribute__((vector_size(Bytes)));
};

// A register block: two vectors of centres against as many runs as fill half
// the registers. R compiles at -O2, where the accumulators stay in registers
// only if the loops are unrolled.
constexpr size_t kVectors = 2;
constexpr size_t block_runs(size_t bytes) { return bytes == 64 ? 8 : 4; }

template <size_t Bytes, bool Squared, bool Merged>
WS_INLINE void block_sums(const PanelJob& job, const double* panel,
                          const double* const* runs, const double* ahead,
                          size_t steps, double* out) {
  using Reals = typename Vector<double, Bytes>::Type;
  using Bits = typename Vector<std::int64_t, Bytes>::Type;
  constexpr size_t kLanes = Bytes / sizeof(double);
  constexpr size_t kRuns = block_runs(Bytes);
  Reals sums[kRuns * kVectors] = {};
  for (size_t step = 0; step < steps; ++step) {
    const size_t at_centre = Merged ? job.cells[step].centre : step;
    const size_t at_run = Merged ? job.cells[step].run : step;
    if constexpr (!Merged) __builtin_prefetch(ahead + step * kRuns);
#pragma GCC unroll 16
    for (size_t i = 0; i < kRuns * kVectors; ++i) {
      Reals gap;
      std::memcpy(&gap,
                  panel + at_centre * kPanelWidth + (i % kVectors) * kLanes,
                  Bytes);
      gap -= runs[i / kVectors][at_run];
      if constexpr (!Squared) {
        gap = reinterpret_cast<Reals>(reinterpret_cast<Bits>(gap) & INT64_MAX);
      }
      Reals term = gap;
      if constexpr (Merged) term *= job.cells[step].width;
      if constexpr (Squared) term *= gap;
      sums[i] += term;
    }
  }
#pragma GCC unroll 16
  for (size_t i = 0; i < kRuns * kVectors; ++i) {
    std::memcpy(out + i * kLanes, &sums[i], Bytes);
  }
}

template <size_t Bytes, bool Squared, bool Merged>
WS_INLINE void panel_loop(const PanelJob& job) {
  constexpr size_t kCentres = kVectors * Bytes / sizeof(double);
  constexpr size_t kRuns = block_runs(Bytes);
  const Dists& dists = *job.dists;
  const size_t steps = Merged ? job.cells.size() : dists[job.runs[0]].size();
  const size_t stride = dists.size();
  const double scale = Merged ? 1 : 1 / static_cast<double>(steps);
  std::array<double, kRuns * kCentres> sums{};
  for (size_t first = 0; first < job.runs.size(); first += kRuns) {
    const size_t count = std::min(kRuns, job.runs.size() - first);
    std::array<const double*, kRuns> runs{};
    std::array<int, kRuns> ids{};
    // A short last block repeats its last run.
    for (size_t r = 0; r < kRuns; ++r) {
      ids[r] = job.runs[first + std::min(r, count - 1)];
      runs[r] = dists[ids[r]].values.data();
    }
    // The runs seldom fit in cache, and the processor does not foresee these
    // short streams. So the next block is fetched while this one is summed.
    const bool more = first + 2 * kRuns <= job.runs.size();
    const double* ahead =
        dists[job.runs[more ? first + kRuns : 0]].values.data();
    for (size_t lane = 0; lane < job.centres; lane += kCentres) {
      block_sums<Bytes, Squared, Merged>(job, job.panel + lane, runs.data(),
                                         ahead, steps, sums.data());
      for (size_t c = 0; c < std::min(kCentres, job.centres - lane); ++c) {
        double* out = job.out + (lane + c) * stride;
#pragma GCC unroll 8
        for (size_t r = 0; r < kRuns; ++r) {
          out[ids[r]] = scale * sums[r * kCentres + c];
        }
      }
    }
  }
}

template <size_t Bytes>
WS_INLINE void run_job(const PanelJob& job) {
  if (job.cells.empty()) {
    job.squared ? panel_loop<Bytes, true, false>(job)
                : panel_loop<Bytes, false, false>(job);
  } else {
    job.squared ? panel_loop<Bytes, true, true>(job)
                : panel_loop<Bytes, false, true>(job);
  }
}

template <size_t Bytes, bool Signs>
WS_INLINE std::int64_t window_loop(const WindowJob& job) {
  using Ints = typename Vector<int, Bytes>::Type;
  constexpr size_t kLanes = Bytes / sizeof(int);
  // Halves of 16 bits, so that totals stay in 32-bit lanes between spills.
  Ints low = {};
  Ints high = {};
  std::int64_t total = 0;
  const int* levels = job.levels;
  const int reach = job.reach;
  for (size_t p = 0; p < job.count; p += kLanes) {
    Ints own;
    std::memcpy(&own, levels + p, Bytes);
    Ints gaps = {};
    Ints signs = {};
    for (int lag = 1; lag <= reach; ++lag) {
#pragma GCC unroll 2
      for (int side = -1; side <= 1; side += 2) {
        Ints other;
        std::memcpy(&other, levels + p + std::ptrdiff_t{side} * lag, Bytes);
        const Ints gap = own - other;
        const Ints negative = gap >> 31;  // -1 where true
        gaps += (gap ^ negative) - negative;
        if constexpr (Signs) signs += negative - (-gap >> 31);
      }
    }
    if constexpr (Signs) {
      std::memcpy(job.gaps + p, &gaps, Bytes);
      std::memcpy(job.signs + p, &signs, Bytes);
    }
    low += gaps & 0xFFFF;
    high += gaps >> 16;
    if ((p + kLanes) % 16384 == 0 || p + kLanes == job.count) {
      for (size_t k = 0; k < kLanes; ++k) {
        total += low[k] + std::int64_t{high[k]} * 65536;
      }
      low = high = Ints{};
    }
  }
  return total;
}

template <size_t Bytes>
WS_INLINE std::int64_t run_job(const WindowJob& job) {
  return job.signs != nullptr ? window_loop<Bytes, true>(job)
                              : window_loop<Bytes, false>(job);
}

#ifdef WS_X86
template <class Job>
__attribute__((target("avx512f,fma"))) auto run_avx512(const Job& job) {
  return run_job<64>(job);
}

template <class Job>
__attribute__((target("avx2,fma"))) auto run_avx2(const Job& job) {
  return run_job<32>(job);
}

// Returns how many were done.
__attribute__((target("avx2"))) size_t square_roots_avx2(Span<double> x) {
  size_t i = 0;
  for (; i + 4 <= x.size(); i += 4) {
    _mm256_storeu_pd(&x[i], _mm256_sqrt_pd(_mm256_loadu_pd(&x[i])));
  }
  return i;
}
#endif

template <class Job>
auto dispatch([[maybe_unused]] Simd simd, const Job& job) {
#ifdef WS_X86
  if (simd == Simd::kAvx512) return run_avx512(job);
  if (simd == Simd::kAvx2) return run_avx2(job);
#endif
  return run_job<16>(job);
}

}  // namespace

Simd best_simd() {
#ifdef WS_X86
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return __builtin_cpu_supports("avx512f") ? Simd::kAvx512 : Simd::kAvx2;
  }
#endif
  return Simd::kPortable;
}

void panel_distances(Simd simd, const PanelJob& job) { dispatch(simd, job); }

// std::sqrt() may set errno, so compilers do not vectorise it.
void square_roots([[maybe_unused]] Simd simd, Span<double> x) {
  size_t i = 0;
#ifdef WS_X86
  if (simd != Simd::kPortable) i = square_roots_avx2(x);
#endif
  for (; i < x.size(); ++i) x[i] = std::sqrt(x[i]);
}

std::int64_t window_gaps(Simd simd, const WindowJob& job) {
  return dispatch(simd, job);
}

}  // namespace ws
