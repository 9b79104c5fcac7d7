// Fitting a kernel ridge regression: its likelihood, and its weights.
#include "emulator.h"

#include <array>
#include <cmath>
#include <stdexcept>

#include "emulator_points.h"

namespace ws {
namespace {

// The low-rank form takes this many runs at a time, which bounds its memory.
constexpr size_t kChunk = 512;
// The least that is added to a diagonal: about the rounding of a factor of a
// few thousand rows.
constexpr double kJitter = 1e-11;

// Zeroes the padding beyond so many rows and columns.
void trim(Panels& matrix, size_t rows, size_t columns) {
  for (size_t i = 0; i < matrix.rows(); ++i) {
    for (size_t j = i < rows ? columns : 0; j < matrix.columns(); ++j) {
      matrix.at(i, j) = 0;
    }
  }
}

// Only the lower triangle if the two sets of points are one.
void fill_covariances(const Covariance& covariance, const Panels& rows,
                      const Panels& columns, const Algebra& algebra,
                      Panels& matrix) {
  algebra.workers.run(rows.count(), [&](size_t i, int) {
    for (size_t j = 0; j < (&rows == &columns ? i + 1 : columns.count()); ++j) {
      covariance_tile(algebra.simd, {covariance.factors, rows.tile(i),
                                     columns.tile(j), matrix.tile(i, j)});
    }
  });
}

// Fills `lower` from `matrix`, whose padding becomes an identity.
// The ridge is raised if rounding calls for it.
void decompose(Workspace& space, double ridge, const Algebra& algebra) {
  trim(space.matrix, space.size, space.size);
  ridge = std::max(ridge, kJitter);
  while (std::isfinite(ridge)) {
    for (size_t i = 0; i < space.lower.count(); ++i) {
      std::copy_n(space.matrix.tile(i), (i + 1) * kTileSize,
                  space.lower.tile(i));
    }
    for (size_t i = 0; i < space.lower.rows(); ++i) {
      space.lower.at(i, i) += i < space.size ? ridge : 1;
    }
    if (algebra.factor(space.lower)) return;
    ridge *= 10;
  }
  throw std::runtime_error("The emulator's covariance is not finite.");
}

// U whitened', for so many outputs, where U is the `upper` that this fills.
Panels unwhiten(Workspace& space, const Panels& whitened, size_t outputs,
                const Algebra& algebra) {
  Panels& upper = space.upper;
  algebra.invert(space.lower, upper);
  Panels weights(space.size, outputs);
  algebra.workers.run(upper.count(), [&](size_t i, int) {
    for (size_t j = 0; j < whitened.count(); ++j) {
      add_product(
          algebra.simd,
          {upper.tile(i, i), whitened.tile(j, i), upper.columns() - i * kTile,
           1, weights.tile(i, j), std::min(kTile, outputs - j * kTile)});
    }
  });
  return weights;
}

// Y' F inverse(F' F + nugget), for the features F = K(points, centres) U. The
// workspace is that of the centres, and U its `upper`.
Panels feature_weights(const Covariance& covariance, const arma::mat& points,
                       const arma::mat& outputs, const Panels& centres,
                       const Workspace& space, const Algebra& algebra) {
  Workspace gram(space.size);
  Panels moments(outputs.n_cols, space.size);
  for (size_t first = 0; first < points.n_rows; first += kChunk) {
    const size_t last = std::min<size_t>(first + kChunk, points.n_rows) - 1;
    Panels features(last + 1 - first, space.size);
    fill_covariances(covariance, place(covariance, points.rows(first, last)),
                     centres, algebra, features);
    trim(features, last + 1 - first, space.size);
    algebra.solve(space.lower, features);
    features = algebra.transpose(features);
    algebra.accumulate(features, features, gram.matrix, true);
    algebra.accumulate(transposed(outputs.rows(first, last)), features,
                       moments);
  }
  decompose(gram, covariance.nugget, algebra);
  algebra.solve(gram.lower, moments);
  return algebra.transpose(unwhiten(gram, moments, outputs.n_cols, algebra));
}

// By input and lane, and for each panel of rows, the slopes that add_slopes()
// sums, for the weights (inverse(K) + scale A A') K / 2. `diagonal` gets that
// of the first factor.
arma::cube sum_slopes(const Covariance& covariance, const Panels& placed,
                      const Workspace& space, const Panels& weights,
                      size_t outputs, double scale, const Algebra& algebra,
                      arma::vec& diagonal) {
  const Panels& upper = space.upper;
  arma::cube sums(kTile, 2 * covariance.factors.size(), placed.count(),
                  arma::fill::zeros);
  algebra.workers.run(placed.count(), [&](size_t i, int) {
    for (size_t j = 0; j <= i; ++j) {
      alignas(64) std::array<double, kTileSize> tile{};
      add_product(algebra.simd, {upper.tile(i, i), upper.tile(j, i),
                                 upper.columns() - i * kTile, 1, tile.data()});
      add_product(algebra.simd, {weights.tile(i), weights.tile(j), outputs,
                                 scale, tile.data()});
      for (size_t k = 0; k < kTile && j == i; ++k) {
        diagonal[i * kTile + k] = tile[k * kTile + k];
      }
      // A tile below the diagonal stands for its mirror image too.
      const double half = j == i ? 0.5 : 1;
      const double* entries = space.matrix.tile(i, j);
      for (size_t k = 0; k < kTileSize; ++k) tile[k] *= half * entries[k];
      add_slopes(algebra.simd,
                 {covariance.factors, placed.tile(i), placed.tile(j),
                  tile.data(), sums.slice_memptr(i)});
    }
  });
  return sums;
}

}  // namespace

// With A = inverse(K) Y and s = trace(Y' A), the loss is
// (log det K + n log s) / 2, and its slope in any parameter is half the sum of
// the entries of (inverse(K) - A A' n / s) times those of the slope of K.
Likelihood likelihood(const Covariance& covariance, const arma::mat& points,
                      const arma::mat& outputs, const Algebra& algebra,
                      Workspace& space, bool with_slopes) {
  const size_t size = points.n_rows;
  const auto n = static_cast<double>(size);
  const Panels placed = place(covariance, points);
  fill_covariances(covariance, placed, placed, algebra, space.matrix);
  decompose(space, covariance.nugget, algebra);
  Panels whitened = transposed(outputs);
  algebra.solve(space.lower, whitened);
  double squares = 0;
  double half_log_det = 0;
  for (size_t i = 0; i < size; ++i) {
    half_log_det += std::log(space.lower.at(i, i));
    for (size_t c = 0; c < outputs.n_cols; ++c) {
      squares += whitened.at(c, i) * whitened.at(c, i);
    }
  }
  const double loss = half_log_det + n * std::log(squares) / 2;
  if (!with_slopes) return {loss, {}, {}, 0};
  const Panels weights = unwhiten(space, whitened, outputs.n_cols, algebra);
  arma::vec diagonal(placed.rows());
  const arma::cube sums =
      sum_slopes(covariance, placed, space, weights, outputs.n_cols,
                 -n / squares, algebra, diagonal);
  arma::mat slopes(2, points.n_cols, arma::fill::zeros);
  for (size_t k = 0; k < sums.n_elem; ++k) {
    slopes[k / kTile % slopes.n_elem] += sums[k];
  }
  return {loss, slopes.row(0), slopes.row(1),
          covariance.nugget * arma::accu(diagonal.head(size)) / 2};
}

arma::mat ridge_weights(const Covariance& covariance, const arma::mat& points,
                        const arma::mat& outputs, size_t centres,
                        const Algebra& algebra) {
  const bool exact = centres == points.n_rows;
  const Panels placed = place(covariance, points.head_rows(centres));
  Workspace space(centres);
  fill_covariances(covariance, placed, placed, algebra, space.matrix);
  decompose(space, exact ? covariance.nugget : 0, algebra);
  Panels whitened = exact ? transposed(outputs)
                          : feature_weights(covariance, points, outputs, placed,
                                            space, algebra);
  if (exact) algebra.solve(space.lower, whitened);
  const Panels solved = unwhiten(space, whitened, outputs.n_cols, algebra);
  arma::mat weights(centres, outputs.n_cols);
  for (size_t c = 0; c < weights.n_cols; ++c) {
    for (size_t i = 0; i < centres; ++i) weights(i, c) = solved.at(i, c);
  }
  return weights;
}

}  // namespace ws
