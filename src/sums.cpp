// Weighted sums over runs and rows.
#include "sums.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace ws {
namespace {

// to += factor * (from - centre), for `width` numbers.
void add_scaled(const double* from, const double* centre, double factor,
                size_t width, double* to) {
#ifdef _OPENMP
#pragma omp simd
#endif
  for (size_t k = 0; k < width; ++k) to[k] += factor * (from[k] - centre[k]);
}

}  // namespace

MeanErrors clustered_error(Span<const double> x, const WeightedRuns& runs) {
  const size_t count = runs.weight.size();
  const size_t width = count == 0 ? 0 : x.size() / count;
  const std::vector<double> zeros(width, 0.0);
  MeanErrors out{zeros, zeros, zeros};
  if (width == 0) return out;
  const double total =
      std::accumulate(runs.weight.begin(), runs.weight.end(), 0.0);
  for (size_t i = 0; i < count; ++i) {
    add_scaled(&x[i * width], zeros.data(), runs.weight[i] / total, width,
               out.mean.data());
  }
  const size_t clusters =
      1 + *std::max_element(runs.cluster.begin(), runs.cluster.end());
  std::vector<double> sums(clusters * width, 0.0);
  for (size_t i = 0; i < count; ++i) {
    add_scaled(&x[i * width], out.mean.data(), runs.weight[i] / total, width,
               &sums[runs.cluster[i] * width]);
  }
  for (size_t c = 0; c < clusters; ++c) {
    for (size_t k = 0; k < width; ++k) {
      double& sum = sums[c * width + k];
      sum *= sum;
      out.variance[k] += sum;
    }
  }
  // Shares are squared, since a fourth power could overflow.
  for (size_t c = 0; c < clusters; ++c) {
    for (size_t k = 0; k < width; ++k) {
      const double share = sums[c * width + k] / out.variance[k];
      out.df[k] += share * share;
    }
  }
  for (double& df : out.df) {
    df = df > 0 ? 2 / df : std::numeric_limits<double>::infinity();
  }
  return out;
}

void sum_by_cell(Span<const double> values, Span<const int> cell,
                 Span<double> sums) {
  for (size_t i = 0; i < values.size(); ++i) sums[cell[i] - 1] += values[i];
}

void add_by_cell(Span<const double> values, Span<const int> cell,
                 Span<double> sums) {
  for (size_t i = 0; i < sums.size(); ++i) sums[i] += values[cell[i] - 1];
}

}  // namespace ws
