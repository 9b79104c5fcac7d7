// Means of a number over each run's partners. Along a chain the partners are a
// sliding window, which vector code can sum for many runs at once.
#ifndef WASSERSENS_KERNEL_WINDOW_H
#define WASSERSENS_KERNEL_WINDOW_H

#include <array>

#include "kernel.h"
#include "pairing.h"

namespace ws {

// What is averaged: the partner's value, or its squared gap to the run's own.
enum class Average { kValue, kSquaredGap };

// For p in [0, count), over the 2 * reach neighbours of x[p].
struct WindowMeansJob {
  static constexpr int kStep = 32;  // four of the widest vectors

  const double* x;
  int count;  // a multiple of kStep
  int reach;
  Average average;
  double* means;
};

void window_means(Simd simd, const WindowMeansJob& job);

// visit(p, the mean over its partners) for each position of a segment, in
// order. `x` is by position.
template <class Visit>
WS_INLINE void over_segment(const Pairing& pairing, const Segment& segment,
                            Span<const double> x, Average average, Simd simd,
                            Visit visit) {
  constexpr int kStep = WindowMeansJob::kStep;
  constexpr int kMost = 8 * kStep;
  const int reach = pairing.reach;
  std::array<double, kMost> means;
  for (int p = segment.begin; p < segment.end;) {
    const int count = std::min(kMost, segment.end - reach - p) / kStep * kStep;
    if (segment.is_chain() && p - reach >= segment.begin && count > 0) {
      window_means(simd, {&x[p], count, reach, average, means.data()});
      for (int i = 0; i < count; ++i) visit(p + i, means[i]);
      p += count;
      continue;
    }
    visit(p, pairing.over_partners(segment, p, [&](int k) {
      return average == Average::kValue ? x[k] : (x[p] - x[k]) * (x[p] - x[k]);
    }));
    ++p;
  }
}

}  // namespace ws

#endif
