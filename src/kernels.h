// The vectorised inner loops of the ball index. Each is written once and
// compiled for every instruction set; the choice is made at run time.
#ifndef WASSERSENS_KERNELS_H
#define WASSERSENS_KERNELS_H

#include <cstdint>

#include "dists.h"

namespace ws {

enum class Simd : int { kPortable = 0, kAvx2 = 1, kAvx512 = 2 };

// The widest set that this build and this processor both have.
Simd best_simd();

constexpr size_t kPanelWidth = 16;

// One interval of the coupling between the centres' grid and the runs' grid.
struct Cell {
  int centre;
  int run;
  double width;
};

// Distances from a panel of centres on one grid to runs on one grid.
struct PanelJob {
  const double* panel;  // value k of centre c is at [k * kPanelWidth + c]
  size_t centres;
  const Dists* dists;
  Span<const int> runs;
  Span<const Cell> cells;  // empty if both grids are the same and even
  bool squared;            // the square of W2 if true, W1 if false
  double* out;             // centre c to run j is at [c * dists->size() + j]
};

void panel_distances(Simd simd, const PanelJob& job);

void square_roots(Simd simd, Span<double> x);

// For p in [0, count), over the 2 * reach neighbours k of levels[p]: the sums
// of |levels[p] - levels[k]| and of its sign. Both outputs may be null.
struct WindowJob {
  const int* levels;
  size_t count;  // a multiple of kPanelWidth
  int reach;
  int* gaps;
  int* signs;
};

// Returns the total of the gaps.
std::int64_t window_gaps(Simd simd, const WindowJob& job);

}  // namespace ws

#endif
