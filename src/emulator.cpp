// Kernel ridge regression on panels.
#include "emulator.h"

#include <array>
#include <cmath>
#include <stdexcept>

namespace ws {
namespace {

// The low-rank form takes this many runs at a time, which bounds its memory.
constexpr size_t kChunk = 512;
// The least that is added to a diagonal: about the rounding of a factor of a
// few thousand rows.
constexpr double kJitter = 1e-11;

// Rows from `first` on, in the form that the kernels take. Rows past the last
// repeat it.
void place_panel(const Covariance& covariance, const arma::mat& points,
                 size_t first, double* panel) {
  for (size_t j = 0; j < points.n_cols; ++j, panel += kPerInput) {
    const Factor& factor = covariance.factors[j];
    for (size_t i = 0; i < kTile; ++i) {
      const double x =
          points(std::min<size_t>(first + i, points.n_rows - 1), j);
      panel[i] = factor.category ? x : factor.rate * x;
      panel[kTile + i] = factor.category ? 1 : std::exp(panel[i]);
      panel[2 * kTile + i] = 1 / panel[kTile + i];
    }
  }
}

Panels place(const Covariance& covariance, const arma::mat& points) {
  Panels placed(points.n_rows, points.n_cols * kPerInput / kTile);
  for (size_t i = 0; i < placed.count(); ++i) {
    place_panel(covariance, points, i * kTile, placed.tile(i));
  }
  return placed;
}

Panels transposed(const arma::mat& x) {
  Panels turned(x.n_cols, x.n_rows);
  for (size_t c = 0; c < x.n_cols; ++c) {
    for (size_t i = 0; i < x.n_rows; ++i) turned.at(c, i) = x(i, c);
  }
  return turned;
}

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

// Fills `lower` and `upper` from `matrix`, whose padding becomes an identity.
// The ridge is raised if rounding calls for it.
void decompose(Workspace& space, double ridge, const Algebra& algebra) {
  trim(space.matrix, space.size, space.size);
  ridge = std::max(ridge, kJitter);
  while (std::isfinite(ridge)) {
    space.lower = space.matrix;
    for (size_t i = 0; i < space.lower.rows(); ++i) {
      space.lower.at(i, i) += i < space.size ? ridge : 1;
    }
    if (algebra.factor(space.lower)) {
      algebra.invert(space.lower, space.upper);
      return;
    }
    ridge *= 10;
  }
  throw std::runtime_error("The emulator's covariance is not finite.");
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
  return algebra.product(moments, gram.upper);
}

// By input and lane, and for each panel of rows, the slopes that add_slopes()
// sums, for the weights (inverse(K) + scale A A') K / 2. `diagonal` gets that
// of the first factor.
arma::cube sum_slopes(const Covariance& covariance, const Panels& placed,
                      const Workspace& space, const Panels& weights,
                      double scale, const Algebra& algebra,
                      arma::vec& diagonal) {
  const Panels& upper = space.upper;
  arma::cube sums(kTile, 2 * covariance.factors.size(), placed.count(),
                  arma::fill::zeros);
  algebra.workers.run(placed.count(), [&](size_t i, int) {
    for (size_t j = 0; j <= i; ++j) {
      alignas(64) std::array<double, kTileSize> tile{};
      add_product(algebra.simd, {upper.tile(i, i), upper.tile(j, i),
                                 upper.columns() - i * kTile, 1, tile.data()});
      add_product(algebra.simd, {weights.tile(i), weights.tile(j),
                                 weights.columns(), scale, tile.data()});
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
                      Workspace& space) {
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
  arma::vec diagonal(placed.rows());
  const arma::cube sums = sum_slopes(covariance, placed, space,
                                     algebra.product(space.upper, whitened),
                                     -n / squares, algebra, diagonal);
  arma::mat slopes(2, points.n_cols, arma::fill::zeros);
  for (size_t k = 0; k < sums.n_elem; ++k) {
    slopes[k / kTile % slopes.n_elem] += sums[k];
  }
  return {half_log_det + n * std::log(squares) / 2, slopes.row(0),
          slopes.row(1),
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
  const Panels solved = algebra.product(space.upper, whitened);
  arma::mat weights(centres, outputs.n_cols);
  for (size_t c = 0; c < weights.n_cols; ++c) {
    for (size_t i = 0; i < centres; ++i) weights(i, c) = solved.at(i, c);
  }
  return weights;
}

arma::mat ridge_predict(const Covariance& covariance, const arma::mat& centres,
                        const arma::mat& weights, const arma::mat& points,
                        const Algebra& algebra) {
  const Panels placed = place(covariance, centres);
  const Panels turned = transposed(weights);
  const auto threads = static_cast<size_t>(algebra.workers.count());
  Panels rows(threads * kTile, placed.columns());
  Panels between(threads * kTile, placed.rows());
  arma::mat predicted(points.n_rows, weights.n_cols);
  algebra.workers.run_ranges(
      points.n_rows, kTile, [&](size_t from, size_t to, int worker) {
        place_panel(covariance, points, from, rows.tile(worker));
        for (size_t j = 0; j < placed.count(); ++j) {
          covariance_tile(algebra.simd,
                          {covariance.factors, rows.tile(worker),
                           placed.tile(j), between.tile(worker, j)});
        }
        for (size_t first = 0; first < weights.n_cols; first += kTile) {
          const size_t count = std::min<size_t>(kTile, weights.n_cols - first);
          alignas(64) std::array<double, kTileSize> tile{};
          add_product(algebra.simd,
                      {between.tile(worker), turned.tile(first / kTile),
                       centres.n_rows, 1, tile.data(), count});
          for (size_t c = 0; c < count; ++c) {
            std::copy_n(&tile[c * kTile], to - from,
                        predicted.colptr(first + c) + from);
          }
        }
      });
  return predicted;
}

}  // namespace ws
