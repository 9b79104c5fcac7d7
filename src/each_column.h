// The rank estimator's Sobol index of many columns, each on its own.
#ifndef WASSERSENS_EACH_COLUMN_H
#define WASSERSENS_EACH_COLUMN_H

#include "pairing.h"
#include "rank_variance.h"
#include "workers.h"

namespace ws {

struct ColumnResults {
  std::vector<double> kurtoses;
  // For each pairing of the first column, then of the next. Each column has a
  // unit of its own.
  std::vector<double> means;
  std::vector<RankVariance> variances;
};

// `values` has a row per run. The last of `pairings` pairs every run with every
// other, in the order of the rows, and its variances are left at zero.
ColumnResults rank_each_column(const std::vector<Pairing>& pairings,
                               Span<const double> values, Simd simd,
                               const Workers& workers);

}  // namespace ws

#endif
