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

// The features F = K(points, centres) U. The workspace is that of the centres,
// and U its `upper`.
Panels features_of(const Covariance& covariance, const arma::mat& points,
                   const Panels& centres, const Workspace& space,
                   const Algebra& algebra) {
  Panels features(points.n_rows, space.size);
  fill_covariances(covariance, place(covariance, points), centres, algebra,
                   features);
  trim(features, points.n_rows, space.size);
  algebra.solve(space.lower, features);
  return features;
}

// Y' F inverse(F' F + nugget), for those features.
Panels feature_weights(const Covariance& covariance, const arma::mat& points,
                       const arma::mat& outputs, const Panels& centres,
                       const Workspace& space, const Algebra& algebra) {
  Workspace gram(space.size);
  Panels moments(outputs.n_cols, space.size);
  for (size_t first = 0; first < points.n_rows; first += kChunk) {
    const size_t last = std::min<size_t>(first + kChunk, points.n_rows) - 1;
    const Panels features = algebra.transpose(features_of(
        covariance, points.rows(first, last), centres, space, algebra));
    algebra.accumulate(features, features, gram.matrix, true);
    algebra.accumulate(transposed(outputs.rows(first, last)), features,
                       moments);
  }
  decompose(gram, covariance.nugget, algebra);
  algebra.solve(gram.lower, moments);
  return algebra.transpose(unwhiten(gram, moments, outputs.n_cols, algebra));
}

// The sums over the entries of each slope D of the covariance K, with a row per
// point. The columns are in the order of add_slopes().
struct SlopeSums {
  Panels gradient;               // of D times (inverse(K) + scale A A') / 2
  Panels moved;                  // D probe
  std::vector<double> diagonal;  // that of (inverse(K) + scale A A') / 2
};

// `weights` is A, for so many `outputs`, and `probe` has a padded entry per
// point.
SlopeSums sum_slopes(const Covariance& covariance, const Panels& placed,
                     const Workspace& space, const Panels& weights,
                     size_t outputs, double scale, const arma::vec& probe,
                     const Algebra& algebra) {
  const Panels& upper = space.upper;
  const size_t count = 2 * covariance.factors.size() + 1;
  SlopeSums sums{Panels(space.size, count), Panels(space.size, count),
                 std::vector<double>(placed.rows())};
  algebra.workers.run(placed.count(), [&](size_t i, int) {
    alignas(64) std::array<double, kTileSize> entries{};
    for (size_t j = i + 1; j < placed.count(); ++j) {
      const double* mirror = space.matrix.tile(j, i);
      for (size_t c = 0; c < kTile; ++c) {
        for (size_t k = 0; k < kTile; ++k) {
          entries[c * kTile + k] = mirror[k * kTile + c];
        }
      }
      add_slopes(
          algebra.simd,
          {covariance.factors, placed.tile(i), placed.tile(j), entries.data(),
           probe.memptr() + j * kTile, sums.moved.tile(i)});
    }
    for (size_t j = 0; j <= i; ++j) {
      // A tile below the diagonal stands for its mirror image too.
      const double half = j == i ? 0.5 : 1;
      alignas(64) std::array<double, kTileSize> tile{};
      add_product(algebra.simd,
                  {upper.tile(i, i), upper.tile(j, i),
                   upper.columns() - i * kTile, half, tile.data()});
      add_product(algebra.simd, {weights.tile(i), weights.tile(j), outputs,
                                 half * scale, tile.data()});
      for (size_t k = 0; k < kTile && j == i; ++k) {
        sums.diagonal[i * kTile + k] = tile[k * kTile + k];
      }
      add_slopes(algebra.simd,
                 {covariance.factors, placed.tile(i), placed.tile(j),
                  space.matrix.tile(i, j), probe.memptr() + j * kTile,
                  sums.moved.tile(i), tile.data(), sums.gradient.tile(i)});
    }
  });
  return sums;
}

// The place in add_slopes()'s order of each parameter of Slopes.
arma::uvec slope_places(size_t inputs) {
  arma::uvec places(2 * inputs + 1);
  for (size_t j = 0; j < inputs; ++j) {
    places[j] = 2 * j;
    places[inputs + j] = 2 * j + 1;
  }
  places[2 * inputs] = 2 * inputs;
  return places;
}

}  // namespace

Likelihood::Likelihood(const arma::mat& points, const arma::mat& outputs)
    : points_(points), outputs_(outputs), space_(points.n_rows) {}

// With A = inverse(K) Y and s = trace(Y' A), the loss is
// (log det K + n log s) / 2.
double Likelihood::loss(const Covariance& covariance, const Algebra& algebra) {
  covariance_ = covariance;
  placed_ = place(covariance, points_);
  fill_covariances(covariance, placed_, placed_, algebra, space_.matrix);
  decompose(space_, covariance.nugget, algebra);
  whitened_ = transposed(outputs_);
  algebra.solve(space_.lower, whitened_);
  squares_ = 0;
  double half_log_det = 0;
  for (size_t i = 0; i < space_.size; ++i) {
    half_log_det += std::log(space_.lower.at(i, i));
    for (size_t c = 0; c < outputs_.n_cols; ++c) {
      squares_ += whitened_.at(c, i) * whitened_.at(c, i);
    }
  }
  return half_log_det +
         static_cast<double>(space_.size) * std::log(squares_) / 2;
}

// If D is the slope of K in a parameter, that of the loss is half the sum of
// the entries of D times those of inverse(K) - A A' n / s.
//
// The information is the average of the observed and the expected one (Gilmour,
// Thompson and Cullis, 1995, Biometrics 51), in which the traces that would
// cost n^3 for each parameter cancel. For one output y, with v = D a, it is
// n / 2s times the products v' inverse(K) v, once y is projected out of each v.
// Several outputs have one covariance, so their sum serves as y.
Slopes Likelihood::slopes(const Algebra& algebra) {
  const size_t size = space_.size;
  const size_t outputs = outputs_.n_cols;
  const auto n = static_cast<double>(size);
  const Panels weights = unwhiten(space_, whitened_, outputs, algebra);
  arma::vec probe(placed_.rows(), arma::fill::zeros);
  for (size_t c = 0; c < outputs; ++c) {
    for (size_t i = 0; i < size; ++i) probe[i] += weights.at(i, c);
  }
  SlopeSums sums = sum_slopes(covariance_, placed_, space_, weights, outputs,
                              -n / squares_, probe, algebra);
  const arma::uvec places = slope_places(points_.n_cols);
  const size_t nugget = places.n_elem - 1;
  const size_t last = nugget + 1;  // the sum of the outputs
  arma::vec gradient(places.n_elem, arma::fill::zeros);
  Panels moved(last + 1, size);
  for (size_t i = 0; i < size; ++i) {
    sums.gradient.at(i, nugget) = covariance_.nugget * sums.diagonal[i];
    sums.moved.at(i, nugget) = covariance_.nugget * probe[i];
    for (size_t k = 0; k < last; ++k) {
      gradient[k] += sums.gradient.at(i, places[k]);
      moved.at(k, i) = sums.moved.at(i, places[k]);
    }
    for (size_t c = 0; c < outputs; ++c) moved.at(last, i) += outputs_(i, c);
  }
  algebra.solve(space_.lower, moved);
  Panels products(last + 1, last + 1);
  algebra.accumulate(moved, moved, products);
  const double squares = products.at(last, last);
  arma::mat information(last, last);
  for (size_t k = 0; k < last; ++k) {
    for (size_t l = 0; l < last; ++l) {
      const double shared = products.at(k, last) * products.at(l, last);
      information(k, l) =
          (products.at(k, l) - shared / squares) * n / (2 * squares);
    }
  }
  return {gradient, information};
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
  return unpaneled(unwhiten(space, whitened, outputs.n_cols, algebra), centres,
                   outputs.n_cols);
}

arma::vec ridge_variance(const Covariance& covariance, const arma::mat& centres,
                         const arma::mat& points, const Algebra& algebra) {
  const Panels placed = place(covariance, centres);
  Workspace space(centres.n_rows);
  fill_covariances(covariance, placed, placed, algebra, space.matrix);
  decompose(space, covariance.nugget, algebra);
  arma::vec variance(points.n_rows);
  for (size_t first = 0; first < points.n_rows; first += kChunk) {
    const size_t last = std::min<size_t>(first + kChunk, points.n_rows) - 1;
    const Panels whitened = features_of(covariance, points.rows(first, last),
                                        placed, space, algebra);
    variance.subvec(first, last) =
        1 -
        arma::sum(
            arma::square(unpaneled(whitened, last + 1 - first, space.size)), 1);
  }
  return arma::clamp(variance, kJitter, 1);
}

}  // namespace ws
