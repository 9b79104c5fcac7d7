// Distances from a panel of centres to many runs.
#ifndef WASSERSENS_KERNEL_DISTANCE_H
#define WASSERSENS_KERNEL_DISTANCE_H

#include "dists.h"
#include "simd.h"

namespace ws {

// Where a panel's distances go: a row of kPanelWidth for each run, or a
// stretch for each centre.
class DistanceTable {
 public:
  static DistanceTable by_run(double* data) { return {data, 1, kPanelWidth}; }
  static DistanceTable by_centre(double* data, size_t runs) {
    return {data, runs, 1};
  }

  bool has_rows() const { return run_step_ == kPanelWidth; }
  double& at(size_t centre, size_t run) const {
    return data_[centre * centre_step_ + run * run_step_];
  }

 private:
  DistanceTable(double* data, size_t centre_step, size_t run_step)
      : data_(data), centre_step_(centre_step), run_step_(run_step) {}

  double* data_;
  size_t centre_step_;
  size_t run_step_;
};

// One interval of the coupling between the centres' grid and the runs' grid.
struct Cell {
  int centre;
  int run;
  double width;
};

// The centres are on one grid, and the runs on one grid.
struct PanelJob {
  // Value k of centre c is at [k * kPanelWidth + c]. One more row is added to
  // the integrals, before any root.
  Span<const double> panel;
  size_t centres;
  const Dists* dists;
  Span<const int> runs;
  Span<const Cell> cells;  // empty if both grids are the same and even
  bool squared;            // W2 if true, W1 if false
  DistanceTable out;
};

void panel_distances(Simd simd, const PanelJob& job);

// Moves a panel onto the runs' even grid, for W2. Each centre is averaged over
// each of those cells, and the variance that this loses goes in the last row.
// Distances then need no merged grid, and move only by the means' rounding.
struct AverageJob {
  const double* panel;
  Span<const Cell> cells;
  Span<double> out;
};

void average_panel(Simd simd, const AverageJob& job);

}  // namespace ws

#endif
