// Weighted sums over runs and rows: means with their clustered errors, and sums
// by cell. Every matrix here has a column per run, so that the numbers of one
// run are next to each other.
#ifndef WASSERSENS_SUMS_H
#define WASSERSENS_SUMS_H

#include <vector>

#include "span.h"

namespace ws {

// Runs of different clusters are independent. Clusters are numbered from 0.
struct WeightedRuns {
  Span<const double> weight;
  Span<const int> cluster;
};

// Each has an entry per row of a matrix.
struct MeanErrors {
  std::vector<double> mean;
  std::vector<double> variance;
  std::vector<double> df;
};

// The weighted mean of each row of `x`, with its variance by the sandwich
// formula. The degrees of freedom are Satterthwaite's, which are few when a few
// clusters hold most of the variance.
MeanErrors clustered_error(Span<const double> x, const WeightedRuns& runs);

// Adds each of `values` to the entry of `sums` that its `cell` names, counting
// from 1.
void sum_by_cell(Span<const double> values, Span<const int> cell,
                 Span<double> sums);

// The reverse: each of `sums` gains the one of `values` that its `cell` names.
void add_by_cell(Span<const double> values, Span<const int> cell,
                 Span<double> sums);

}  // namespace ws

#endif
