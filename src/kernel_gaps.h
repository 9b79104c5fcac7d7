// Gaps between the levels (see levels.h) of paired runs.
#ifndef WASSERSENS_KERNEL_GAPS_H
#define WASSERSENS_KERNEL_GAPS_H

#include <array>
#include <cstdint>

#include "pairing.h"
#include "simd.h"

namespace ws {

// For one centre. For p in [0, count), over the 2 * reach neighbours k of
// levels[p]: the sums of |levels[p] - levels[k]| and of its sign.
struct WindowJob {
  const int* levels;
  size_t count;  // a multiple of kPanelWidth
  int reach;
  int* gaps;
  int* signs;
};

void window_gaps(Simd simd, const WindowJob& job);

// For a panel of centres. A run's levels from all of them share a cache line,
// so a pairing that jumps about pays for one read where it would for sixteen.
struct PanelGapsJob {
  const int* levels;  // of run j from centre c at [j * kPanelWidth + c]
  int highest;        // no level is above this
  const Pairing* pairing;
  int from;
  int to;
};

using ByCentre = std::array<double, kPanelWidth>;

// Over the positions [from, to) that are in no large clique, the sum of each
// one's mean gap to its partners.
ByCentre panel_gaps(Simd simd, const PanelGapsJob& job);

// The positions of a segment whose partners are `reach` on either side, if a
// sum of their gaps fits an int. The rest are left to for_each_partner().
Segment whole_windows(const Pairing& pairing, const Segment& segment,
                      int highest);

}  // namespace ws

#endif
