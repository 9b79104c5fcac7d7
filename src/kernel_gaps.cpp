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

// A strip of rows takes 8 KB of the first-level cache. Its length is a multiple
// of the rows that the widest vectors take together.
constexpr int kStrip = 128;
constexpr int kRowsTogether = 4;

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
      sums_[v] += reinterpret_cast<Words>(a < 0 ? -a : a);
    }
  }

  // Each position of [from, to) with the `reach` after it. Their rows are first
  // laid side by side in `strip`, as keys. A gap is twice the larger less the
  // sum of both, and all but the larger can be summed once for each position.
  // Sums wrap around on the way.
  WS_INLINE void add_strip(int from, int to, int reach, int* strip) {
    for (int p = from; p < to + reach; ++p) {
      fetch_ahead(p);
#pragma GCC unroll 4
      for (size_t v = 0; v < kVectors; ++v) {
        Ints level;
        load(level, row(p) + v * kLanes);
        store(level + kLeastKey, strip + (p - from) * kPanelWidth + v * kLanes);
      }
    }
    constexpr size_t kTogether = kStripRows * kVectors;
    Words larger[kTogether] = {};
    Words own[kVectors] = {};
    const int* end = strip + (to - from) * kPanelWidth;
    for (const int* at = strip; at < end; at += kTogether * kLanes) {
      Keys<Bytes> keys[kTogether];
#pragma GCC unroll 4
      for (size_t v = 0; v < kTogether; ++v) {
        load(keys[v], at + v * kLanes);
        own[v % kVectors] += reinterpret_cast<Words>(keys[v]);
      }
      for (int lag = 1; lag <= reach; ++lag) {
#pragma GCC unroll 4
        for (size_t v = 0; v < kTogether; ++v) {
          Keys<Bytes> other;
          load(other, at + lag * kPanelWidth + v * kLanes);
          larger[v] +=
              reinterpret_cast<Words>(other > keys[v] ? other : keys[v]);
        }
      }
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < kTogether; ++v) sums_[v % kVectors] += 2 * larger[v];
#pragma GCC unroll 4
    for (size_t v = 0; v < kVectors; ++v) {
      sums_[v] -= 2U * reach * own[v];
      // The partners are the same rows, but for those at either end.
      Words moved = {};
      for (int i = 0; i < reach; ++i) {
        Words first;
        Words after;
        load(first, strip + i * kPanelWidth + v * kLanes);
        load(after, end + i * kPanelWidth + v * kLanes);
        moved += after - first;
        sums_[v] -= moved;
      }
    }
  }

  WS_INLINE void settle(double weight) {
    std::array<int, kPanelWidth> sums{};
#pragma GCC unroll 4
    for (size_t v = 0; v < kVectors; ++v) {
      store(sums_[v], &sums[v * kLanes]);
      sums_[v] = Words{};
    }
    for (size_t c = 0; c < kPanelWidth; ++c) totals_[c] += weight * sums[c];
  }

 private:
  using Ints = Vector<int, Bytes>;
  using Words = Vector<unsigned, Bytes>;
  static constexpr size_t kLanes = Bytes / sizeof(int);
  static constexpr size_t kVectors = kPanelWidth / kLanes;
  static constexpr size_t kStripRows = kRowsTogether / kVectors;

  WS_INLINE const int* row(int p) const {
    return levels_ + runs_[p] * kPanelWidth;
  }

  Words sums_[kVectors] = {};
  const int* levels_;
  const int* runs_;
  int last_;
  ByCentre& totals_;
};

// Each position of [from, to) with the one `lag` after it.
template <class Sums>
WS_INLINE void add_lagged(Sums& sums, int from, int to, int lag, int highest,
                          double weight) {
  const int burst = INT_MAX / highest;
  for (int p = from; p < to;) {
    for (const int end = p + std::min(burst, to - p); p < end; ++p) {
      sums.fetch_ahead(p + lag);
      sums.add(p, p + lag);
    }
    sums.settle(weight);
  }
}

// Each position of [from, to) with the `reach` after it.
template <class Sums>
WS_INLINE void add_following(Sums& sums, int from, int to, int reach,
                             int highest) {
  Buffer<int> strip((kStrip + reach) * kPanelWidth);
  const int burst = INT_MAX / highest / reach;
  for (int p = from; p < to;) {
    const int end = p + std::min(burst, to - p);
    while (reach > 1 && end - p >= kRowsTogether) {
      const int count =
          std::min(kStrip, end - p) / kRowsTogether * kRowsTogether;
      sums.add_strip(p, p + count, reach, strip.data());
      p += count;
    }
    for (; p < end; ++p) {
      sums.fetch_ahead(p);
      for (int lag = 1; lag <= reach; ++lag) sums.add(p, p + lag);
    }
    sums.settle(1.0 / reach);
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
  add_following(sums, from, to, reach, highest);
  for (int lag = 1; lag <= reach; ++lag) {
    add_lagged(sums, from - lag, from, lag, highest, 0.5 / reach);
    add_lagged(sums, to - lag, to, lag, highest, -0.5 / reach);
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
        add_lagged(sums, from, std::min(to, segment.begin + half), half,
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
