// Minimises a mean contrast at each level of the quantiles.
#include "frechet_feature.h"

#include <cmath>

namespace ws {
namespace {

// A loss that still falls 2^60 = 1e18 ranges away is taken to have no minimum.
constexpr int kMostDoublings = 60;
// Opens a bracket around equal values. Any small step would do.
constexpr double kLeastStep = 1e-6;
// Each keeps 0.618 of the bracket, and all of them 4e-14.
constexpr int kGoldenSteps = 64;
// Quantiles tabulated at a time: 2 MB.
constexpr size_t kValuesPerTable = 262144;

using Loss = std::function<arma::rowvec(const arma::rowvec&)>;

// Moves each end outwards until the loss stops falling beyond it.
arma::rowvec widen(arma::rowvec end, arma::rowvec step, const Loss& loss) {
  arma::uvec falling;
  for (int doubling = 0; doubling < kMostDoublings; ++doubling) {
    const arma::rowvec beyond = end + step;
    falling = arma::find(loss(beyond) < loss(end));
    if (falling.is_empty()) break;
    for (const arma::uword k : falling) {
      end[k] = beyond[k];
      step[k] *= 2;
    }
  }
  for (const arma::uword k : falling) end[k] = arma::datum::nan;
  return end + step;
}

}  // namespace

double cost(const Dist& a, const Dist& b, const Contrast& contrast) {
  arma::mat cells(a.size() + b.size(), 3);
  arma::uword count = 0;
  for_each_cell(a, b, [&](size_t i, size_t k, double width) {
    cells(count, 0) = a.values[i];
    cells(count, 1) = b.values[k];
    cells(count++, 2) = width;
  });
  const arma::mat used = cells.head_rows(count);
  return arma::accu(contrast(used.col(0), used.col(1)) % used.col(2));
}

arma::rowvec feature(const Dists& dists, Span<const double> ends,
                     const Summary& summary) {
  const size_t per_table = 1 + kValuesPerTable / dists.size();
  arma::rowvec result(ends.size());
  std::vector<size_t> at(dists.size(), 0);
  for (size_t from = 0; from < ends.size(); from += per_table) {
    arma::mat table(dists.size(), std::min(per_table, ends.size() - from));
    for (size_t i = 0; i < dists.size(); ++i) {
      const Dist dist = dists[i];
      for (size_t k = 0; k < table.n_cols; ++k) {
        while (dist.end(at[i]) < ends[from + k] - kSameProbability) ++at[i];
        table(i, k) = dist.values[at[i]];
      }
    }
    result.cols(from, from + table.n_cols - 1) = summary(table);
  }
  return result;
}

arma::rowvec column_quantiles(const arma::mat& table, double alpha) {
  const auto size = static_cast<double>(table.n_rows);
  const auto row = [size](double position) {
    return static_cast<arma::uword>(std::clamp(position, 0.0, size - 1));
  };
  const double fuzz = size * kSameProbability;
  const arma::mat sorted = arma::sort(table);
  return sorted.row(row(std::ceil(size * alpha - fuzz) - 1)) / 2 +
         sorted.row(row(std::floor(size * alpha + fuzz))) / 2;
}

arma::rowvec column_minimisers(const arma::mat& table,
                               const Contrast& contrast) {
  const arma::vec values = arma::vectorise(table);
  const Loss loss = [&](const arma::rowvec& at) -> arma::rowvec {
    arma::mat each =
        contrast(values, arma::vectorise(arma::repmat(at, table.n_rows, 1)));
    each.reshape(arma::size(table));
    arma::rowvec means = arma::mean(each, 0);
    return means.replace(arma::datum::nan, arma::datum::inf);
  };
  arma::rowvec low = arma::min(table, 0);
  arma::rowvec high = arma::max(table, 0);
  arma::rowvec step = high - low + kLeastStep * arma::abs(high);
  step.replace(0, kLeastStep);
  low = widen(low, -step, loss);
  high = widen(high, step, loss);
  if (!low.is_finite() || !high.is_finite()) return low + high;
  const double shorter = (3 - std::sqrt(5.0)) / 2;
  for (int iteration = 0; iteration < kGoldenSteps; ++iteration) {
    const arma::rowvec left = low + shorter * (high - low);
    const arma::rowvec right = high - shorter * (high - low);
    const arma::urowvec leftwards = loss(left) <= loss(right);
    for (arma::uword k = 0; k < low.n_elem; ++k) {
      if (leftwards[k] != 0) {
        high[k] = right[k];
      } else {
        low[k] = left[k];
      }
    }
  }
  return (low + high) / 2;
}

}  // namespace ws
