// Sums the gaps between quantiles, for a block of centres and runs at a time.
#include "kernel_distance.h"

#include <array>
#include <cmath>
#include <cstdint>

#include "kernel.h"

#ifdef WS_X86
#include <immintrin.h>
#endif

namespace ws {
namespace {

// std::sqrt() may set errno, so compilers do not vectorise it.
inline void take_roots(Vector<double, 16>& x) {
  x = Vector<double, 16>{std::sqrt(x[0]), std::sqrt(x[1])};
}

#ifdef WS_X86
__attribute__((target("avx2"))) inline void take_roots(Vector<double, 32>& x) {
  x = _mm256_sqrt_pd(x);
}

__attribute__((target("avx512f"))) inline void take_roots(
    Vector<double, 64>& x) {
  x = _mm512_maskz_sqrt_pd(0xFF, x);
}
#endif

// A register block: two vectors of centres against as many runs as leave a few
// registers free. R compiles at -O2, where the accumulators stay in registers
// only if the loops are unrolled.
constexpr size_t kVectors = 2;
constexpr size_t block_runs(size_t bytes) {
  return bytes == 64 ? 8 : bytes == 32 ? 5 : 4;
}

// Writes a row of distances for each of `runs`.
template <size_t Bytes, bool Squared, bool Merged>
WS_INLINE void measure_block(const PanelJob& job, const double* panel,
                             const double* const* runs, const double* ahead,
                             size_t steps, double* const* rows) {
  using Reals = Vector<double, Bytes>;
  using Bits = Vector<std::int64_t, Bytes>;
  constexpr size_t kLanes = Bytes / sizeof(double);
  constexpr size_t kRuns = block_runs(Bytes);
  // Halving is exact, and moves W1's additions to the idle multiply-add units.
  constexpr double kFactor = Squared || Merged || Bytes == 16 ? 1 : 0.5;
  Reals sums[kRuns * kVectors] = {};
  for (size_t step = 0; step < steps; ++step) {
    const size_t at_centre = Merged ? job.cells[step].centre : step;
    const size_t at_run = Merged ? job.cells[step].run : step;
    // AVX-512 can spread a value from memory inside a subtraction, where a
    // separate broadcast costs AMD's cores a quarter of their speed. Compilers
    // do that only for a value read once, so they are not told these are equal.
    size_t again = at_run;
    if constexpr (Bytes == 64) __asm__("" : "+r"(again));
    if constexpr (!Merged) __builtin_prefetch(ahead + step * kRuns, 0, 2);
#pragma GCC unroll 16
    for (size_t i = 0; i < kRuns * kVectors; ++i) {
      Reals gap;
      load(gap, panel + at_centre * kPanelWidth + (i % kVectors) * kLanes);
      gap -= runs[i / kVectors][i % kVectors == 0 ? at_run : again];
      if constexpr (!Squared) {
        gap = reinterpret_cast<Reals>(reinterpret_cast<Bits>(gap) & INT64_MAX);
      }
      Reals term = kFactor * gap;
      if constexpr (Merged) term *= job.cells[step].width;
      if constexpr (Squared) term *= gap;
      sums[i] += term;
    }
  }
  const double scale = Merged ? 1 : 1 / (kFactor * static_cast<double>(steps));
#pragma GCC unroll 16
  for (size_t i = 0; i < kRuns * kVectors; ++i) {
    const size_t lane = (i % kVectors) * kLanes;
    Reals distances;
    load(distances, panel + job.panel.size() - kPanelWidth + lane);
    distances += scale * sums[i];
    if constexpr (Squared) take_roots(distances);
    store(distances, rows[i / kVectors] + lane);
  }
}

template <size_t Bytes, bool Squared, bool Merged>
WS_INLINE void panel_loop(const PanelJob& job) {
  constexpr size_t kCentres = kVectors * Bytes / sizeof(double);
  constexpr size_t kRuns = block_runs(Bytes);
  const Dists& dists = *job.dists;
  const DistanceTable out = job.out;
  const size_t steps = Merged ? job.cells.size() : dists[job.runs[0]].size();
  alignas(64) std::array<double, kRuns * kCentres> block{};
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
    // short streams. So a later block is fetched while this one is summed.
    const bool more = first + 3 * kRuns <= job.runs.size();
    const double* ahead =
        dists[job.runs[more ? first + 2 * kRuns : 0]].values.data();
    for (size_t lane = 0; lane < job.centres; lane += kCentres) {
      std::array<double*, kRuns> rows{};
      for (size_t r = 0; r < kRuns; ++r) {
        rows[r] = out.has_rows() ? &out.at(lane, ids[r]) : &block[r * kCentres];
      }
      measure_block<Bytes, Squared, Merged>(job, &job.panel[lane], runs.data(),
                                            ahead, steps, rows.data());
      if (out.has_rows()) continue;
      for (size_t c = 0; c < std::min(kCentres, job.centres - lane); ++c) {
#pragma GCC unroll 8
        for (size_t r = 0; r < kRuns; ++r) {
          out.at(lane + c, ids[r]) = block[r * kCentres + c];
        }
      }
    }
  }
}

struct PanelKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const PanelJob& job) {
    if (job.cells.empty()) {
      job.squared ? panel_loop<Bytes, true, false>(job)
                  : panel_loop<Bytes, false, false>(job);
    } else {
      job.squared ? panel_loop<Bytes, true, true>(job)
                  : panel_loop<Bytes, false, true>(job);
    }
  }
};

struct AverageKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const AverageJob job) {
    using Reals = Vector<double, Bytes>;
    constexpr size_t kLanes = Bytes / sizeof(double);
    constexpr size_t kCount = kPanelWidth / kLanes;
    const size_t size = job.out.size() / kPanelWidth - 1;
    Reals lost[kCount] = {};
    const Cell* first = job.cells.begin();
    for (size_t k = 0; k < size; ++k) {
      const Cell* last = first + 1;
      while (last != job.cells.end() && last->run == first->run) ++last;
#pragma GCC unroll 8
      for (size_t v = 0; v < kCount; ++v) {
        // Differences from the first value come first, so that an offset costs
        // only the rounding of the mean.
        const double* values = job.panel + v * kLanes;
        Reals base;
        load(base, values + first->centre * kPanelWidth);
        Reals shift = {};
        Reals gap;
        for (const Cell* cell = first + 1; cell != last; ++cell) {
          load(gap, values + cell->centre * kPanelWidth);
          shift += (gap - base) * (cell->width * static_cast<double>(size));
        }
        for (const Cell* cell = first; cell != last; ++cell) {
          load(gap, values + cell->centre * kPanelWidth);
          gap = gap - base - shift;
          lost[v] += cell->width * gap * gap;
        }
        store(base + shift, &job.out[k * kPanelWidth + v * kLanes]);
      }
      first = last;
    }
    store(lost, &job.out[size * kPanelWidth]);
  }
};

}  // namespace

void average_panel(Simd simd, const AverageJob& job) {
  dispatch<AverageKernel>(simd, job);
}

void panel_distances(Simd simd, const PanelJob& job) {
  dispatch<PanelKernel>(simd, job);
}

}  // namespace ws
