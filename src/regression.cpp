// Least squares on linear terms, and ridge regression on bumps beside them.
#include "regression.h"

#include <array>
#include <cmath>

#include "emulator_points.h"

namespace ws {
namespace {

// A curve is made of bumps around some of the rows: so many times the square of
// the dimension, at most so many in all, and at most one for so many rows. In
// more dimensions than the last, so few bumps could follow no curve.
constexpr size_t kBumpsEach = 12;
constexpr size_t kMostBumps = 48;
constexpr size_t kRowsPerBump = 5;
constexpr size_t kMostCurved = 6;

// The ridge penalties that are tried on the bumps, relative to the strongest of
// their combinations. One is used only if it takes the error on left-out rows
// below this share of the straight line's.
constexpr std::array<double, 6> kPenalties{1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8};
constexpr double kCurvedError = 0.97;

// No row counts as having more than 99% of its own fit.
constexpr double kLeastFreedom = 0.01;

// The first `count` rows of `ranks` are the sample.
arma::mat bumps(const arma::mat& ranks, size_t count) {
  const size_t axes = ranks.n_cols;
  const size_t size = axes > kMostCurved
                          ? 0
                          : std::min({kBumpsEach * axes * axes, kMostBumps,
                                      count / kRowsPerBump});
  arma::mat squares(ranks.n_rows, size, arma::fill::zeros);
  for (size_t k = 0; k < size; ++k) {
    const size_t centre = ((2 * k + 1) * count - 1) / (2 * size);
    for (size_t j = 0; j < axes; ++j) {
      squares.col(k) += arma::square(ranks.col(j) - ranks(centre, j));
    }
  }
  // A bump is a little wider than the gap between centres.
  const double width = 1.5 * std::pow(size, -1 / static_cast<double>(axes));
  return arma::exp(squares / (-2 * width * width));
}

// The combinations of some terms that are orthonormal on the sample.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Combinations {
  arma::mat turn;      // a row for each
  arma::vec strength;  // as a share of the greatest
};

// `gram` has the sums of the products of the terms.
Combinations combine(const arma::mat& gram) {
  arma::vec values;
  arma::mat vectors;
  arma::eig_sym(values, vectors, arma::symmatl(gram));
  const arma::uvec kept =
      arma::find(values > 1e-11 * std::max(values.max(), 1.0));
  if (kept.is_empty()) return {};
  arma::mat turn = vectors.cols(kept).t();
  turn.each_col() /= arma::sqrt(values(kept));
  return {turn, values(kept) / values.max()};
}

// Smoothers that shrink each column of an orthonormal basis by a factor.
class Smoother {
 public:
  Smoother(arma::mat basis, const arma::mat& targets, const Algebra& algebra)
      : basis_(std::move(basis)),
        seen_(basis_.head_rows(targets.n_rows)),
        squares_(arma::square(seen_)),
        slopes_(multiply(targets.t(), seen_.t(), algebra)),
        targets_(targets),
        algebra_(algebra) {}

  double left_out_error(const arma::rowvec& factors) const {
    const arma::mat errors =
        targets_ - multiply(seen_, shrunk(factors), algebra_);
    return arma::accu(arma::sum(arma::square(errors), 1) /
                      arma::square(freedom(factors)));
  }

  // The first so many columns are `straight`.
  Regression fit(const arma::rowvec& factors, size_t straight,
                 double shared) const {
    const auto count = static_cast<double>(targets_.n_rows);
    const arma::mat slopes = shrunk(factors);
    const arma::mat predictions = multiply(basis_, slopes, algebra_);
    arma::mat residuals = targets_ - predictions.head_rows(targets_.n_rows);
    residuals.each_col() /=
        arma::sqrt(freedom(factors % (2 - factors)) + shared / count);
    const arma::mat bent = slopes.tail_cols(slopes.n_cols - straight);
    return {predictions, residuals, arma::accu(arma::square(bent)) / count};
  }

  const arma::mat& basis() const { return basis_; }

 private:
  arma::mat shrunk(const arma::rowvec& factors) const {
    return slopes_.each_row() % factors;
  }

  // 1 less each row's leverage.
  arma::vec freedom(const arma::rowvec& factors) const {
    return arma::clamp(1 - multiply(squares_, factors, algebra_), kLeastFreedom,
                       1);
  }

  arma::mat basis_;
  arma::mat seen_;
  arma::mat squares_;
  arma::mat slopes_;  // a row per target
  const arma::mat& targets_;
  const Algebra& algebra_;
};

}  // namespace

Regression regress(const RegressionRows& rows, const Algebra& algebra) {
  const size_t count = rows.targets.n_rows;
  if (rows.targets.is_empty()) {
    return {arma::mat(rows.linear.n_rows, 0), rows.targets, 0};
  }
  const auto sums = [&](const arma::mat& x, const arma::mat& y) {
    return multiply(x.head_rows(count).t(), y.head_rows(count).t(), algebra);
  };
  const arma::mat terms =
      arma::join_rows(arma::ones(rows.linear.n_rows), rows.linear);
  const Smoother line(
      multiply(terms, combine(sums(terms, terms)).turn, algebra), rows.targets,
      algebra);
  const size_t straight = line.basis().n_cols;
  const arma::rowvec ones(straight, arma::fill::ones);
  Regression fit = line.fit(ones, straight, rows.shared);
  arma::mat curves = bumps(rows.ranks, count);
  if (curves.n_cols == 0) return fit;

  curves -= multiply(line.basis(), sums(curves, line.basis()), algebra);
  const Combinations parts = combine(sums(curves, curves));
  // Bumps in an input with two values are straight lines.
  if (parts.strength.is_empty()) return fit;
  double least = kCurvedError * line.left_out_error(ones);
  // No penalty errs less on left-out rows than no penalty does on its own.
  const arma::mat errors = rows.targets - fit.predictions.head_rows(count);
  const double best =
      arma::accu(arma::square(errors)) -
      arma::accu(arma::square(parts.turn * sums(curves, errors)));
  if (best >= least) return fit;

  const Smoother curve(
      arma::join_rows(line.basis(), multiply(curves, parts.turn, algebra)),
      rows.targets, algebra);
  arma::rowvec chosen;
  for (const double penalty : kPenalties) {
    const arma::vec kept = parts.strength / (parts.strength + penalty);
    const arma::rowvec factors = arma::join_rows(ones, kept.t());
    const double error = curve.left_out_error(factors);
    if (error < least) {
      least = error;
      chosen = factors;
    }
  }
  return chosen.is_empty() ? fit : curve.fit(chosen, straight, rows.shared);
}

}  // namespace ws
