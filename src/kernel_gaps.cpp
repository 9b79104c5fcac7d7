// Sums the gaps between levels, along windows and across panels.
#include "kernel_gaps.h"

#include <climits>

#include "kernel.h"

namespace ws {
namespace {

struct WindowKernel {
  template <size_t Bytes>
  static WS_INLINE void run(const WindowJob job) {
    using Ints = Vector<int, Bytes>;
    for (size_t p = 0; p < job.count; p += Bytes / sizeof(int)) {
      Ints own;
      load(own, job.levels + p);
      Ints gaps = {};
      Ints signs = {};
      for (int lag = 1; lag <= job.reach; ++lag) {
#pragma GCC unroll 2
        for (int side = -1; side <= 1; side += 2) {
          Ints other;
          load(other, job.levels + p + std::ptrdiff_t{side} * lag);
          const Ints gap = own - other;
          const Ints negative = gap >> 31;  // -1 where true
          gaps += (gap ^ negative) - negative;
          signs += negative - (-gap >> 31);
        }
      }
      store(gaps, job.gaps + p);
      store(signs, job.signs + p);
    }
  }
};

// Sums gaps for every centre: in ints, and now and then into the totals.
template <size_t Bytes>
class GapSums {
 public:
  WS_INLINE explicit GapSums(const PanelGapsJob& job, ByCentre& totals)
      : levels_(job.levels),
        runs_(job.pairing->runs.data()),
        last_(static_cast<int>(job.pairing->size()) - 1),
        totals_(totals) {}

  WS_INLINE void fetch_ahead(int p) const {
    constexpr int kAhead = kPrefetchAhead / 2;  // steps here are longer
    __builtin_prefetch(row(std::min(p, last_ - kAhead) + kAhead));
  }

  WS_INLINE void add(int p, int k) {
#pragma GCC unroll 4
    for (size_t v = 0; v < kVectors; ++v) {
      Ints a;
      Ints b;
      load(a, row(p) + v * kLanes);
      load(b, row(k) + v * kLanes);
      a -= b;
      sums_[v] += a < 0 ? -a : a;
    }
  }

  WS_INLINE void settle(double weight) {
    std::array<int, kPanelWidth> sums{};
#pragma GCC unroll 4
    for (size_t v = 0; v < kVectors; ++v) {
      store(sums_[v], &sums[v * kLanes]);
      sums_[v] = Ints{};
    }
    for (size_t c = 0; c < kPanelWidth; ++c) totals_[c] += weight * sums[c];
  }

 private:
  using Ints = Vector<int, Bytes>;
  static constexpr size_t kLanes = Bytes / sizeof(int);
  static constexpr size_t kVectors = kPanelWidth / kLanes;

  WS_INLINE const int* row(int p) const {
    return levels_ + runs_[p] * kPanelWidth;
  }

  Ints sums_[kVectors] = {};
  const int* levels_;
  const int* runs_;
  int last_;
  ByCentre& totals_;
};

// Each position of [from, to) with the `count` that begin `lag` after it.
template <class Sums>
WS_INLINE void add_lagged(Sums& sums, int from, int to, int lag, int count,
                          int highest, double weight) {
  const int burst = INT_MAX / highest / count;
  for (int p = from; p < to;) {
    for (const int end = p + std::min(burst, to - p); p < end; ++p) {
      sums.fetch_ahead(p + lag);
      for (int k = 0; k < count; ++k) sums.add(p, p + lag + k);
    }
    sums.settle(weight);
  }
}

template <class Sums>
WS_INLINE void add_one_by_one(Sums& sums, const Pairing& pairing,
                              const Segment& segment, int from, int to) {
  for (int p = from; p < to; ++p) {
    sums.fetch_ahead(p);
    pairing.for_each_partner(segment, p, [&](int k, double weight) {
      sums.add(p, k);
      sums.settle(weight);
    });
  }
}

// Windows hold each pair twice, but for those that cross an end of [from, to).
template <class Sums>
WS_INLINE void add_windows(Sums& sums, int from, int to, int reach,
                           int highest) {
  add_lagged(sums, from, to, 1, reach, highest, 1.0 / reach);
  for (int lag = 1; lag <= reach; ++lag) {
    add_lagged(sums, from - lag, from, lag, 1, highest, 0.5 / reach);
    add_lagged(sums, to - lag, to, lag, 1, highest, -0.5 / reach);
  }
}

struct PanelGapsKernel {
  template <size_t Bytes>
  static WS_INLINE ByCentre run(const PanelGapsJob& job) {
    const Pairing& pairing = *job.pairing;
    ByCentre totals{};
    GapSums<Bytes> sums(job, totals);
    for (const Segment& segment : pairing.segments_over(job.from, job.to)) {
      if (segment.is_large_clique()) continue;
      const int from = std::max(job.from, segment.begin);
      const int to = std::min(job.to, segment.end);
      if (segment.shape == Shape::kMatched) {
        const int half = segment.size() / 2;
        add_lagged(sums, from, std::min(to, segment.begin + half), half, 1,
                   job.highest, 2);
        continue;
      }
      const Segment whole = whole_windows(pairing, segment, job.highest);
      const int begin = std::clamp(whole.begin, from, to);
      const int end = std::clamp(whole.end, from, to);
      add_one_by_one(sums, pairing, segment, from, begin);
      if (begin < end)
        add_windows(sums, begin, end, pairing.reach, job.highest);
      add_one_by_one(sums, pairing, segment, end, to);
    }
    return totals;
  }
};

}  // namespace

void window_gaps(Simd simd, const WindowJob& job) {
  dispatch<WindowKernel>(simd, job);
}

ByCentre panel_gaps(Simd simd, const PanelGapsJob& job) {
  return dispatch<PanelGapsKernel>(simd, job);
}

Segment whole_windows(const Pairing& pairing, const Segment& segment,
                      int highest) {
  const int reach = pairing.reach;
  const bool fits_int = std::int64_t{highest} * 2 * reach < INT_MAX;
  if (!segment.is_chain() || !fits_int || segment.size() <= 2 * reach) {
    return {segment.end, segment.end, segment.shape};
  }
  return {segment.begin + reach, segment.end - reach, segment.shape};
}

}  // namespace ws
