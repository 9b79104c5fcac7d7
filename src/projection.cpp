// The brackets of R/emulator-bracket.R, for a panel of columns at a time. Here
// a matrix has a row for each of those columns, and a column per run.
#include "projection.h"

#include "column_moments.h"
#include "emulator_points.h"
#include "sums.h"

namespace ws {
namespace {

// Each run's error is multiplied by those of so many next runs.
constexpr size_t kLags = 4;

// A matrix, laid out to be multiplied by many panels.
class Multiplier {
 public:
  explicit Multiplier(const arma::mat& x) : rows_(x.n_rows), x_(paneled(x)) {}

  // panel * x'
  arma::mat after(const arma::mat& panel, Simd simd) const {
    arma::mat product(kTile, x_.rows(), arma::fill::zeros);
    for (size_t j = 0; j < x_.count(); ++j) {
      add_product(simd, {panel.memptr(), x_.tile(j), panel.n_cols, 1,
                         product.colptr(j * kTile)});
    }
    return product.head_cols(rows_);
  }

 private:
  size_t rows_;
  Panels x_;
};

struct Fold {
  Multiplier regression;
  Multiplier held_out;
  Multiplier contrasts;
  Multiplier own;
};

// The quadratic form of each row of `weights`, in each of the stacked matrices.
arma::mat quadratic_forms(const Multiplier& stacked, const arma::mat& weights,
                          Simd simd) {
  const arma::mat products = stacked.after(weights, simd);
  const size_t size = weights.n_cols;
  arma::mat forms(kTile, products.n_cols / size);
  for (size_t t = 0; t < forms.n_cols; ++t) {
    forms.col(t) =
        arma::sum(products.cols(t * size, (t + 1) * size - 1) % weights, 1);
  }
  return forms;
}

// The columns of `values` from `first` on, with mean 0 and variance 1.
arma::mat standard_panel(const arma::mat& values, size_t first) {
  arma::mat panel(kTile, values.n_rows, arma::fill::zeros);
  for (size_t k = 0; k < kTile && first + k < values.n_cols; ++k) {
    const MeanAndSd moments =
        mean_and_sd({values.colptr(first + k), values.n_rows});
    panel.row(k) = (values.col(first + k).t() - moments.mean) / moments.sd;
  }
  return panel;
}

// The mean of each row of `x`, for runs with this `weight`.
arma::vec row_means(const arma::mat& x, const arma::vec& weight) {
  arma::vec sums(kTile, arma::fill::zeros);
  for (size_t i = 0; i < x.n_cols; ++i) {
    const double* from = x.colptr(i);
    for (size_t k = 0; k < kTile; ++k) sums[k] += weight[i] * from[k];
  }
  return sums / static_cast<double>(x.n_cols);
}

// What the emulator says of a panel of columns.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a small cube may allocate
struct Emulated {
  arma::mat error;       // centred
  arma::cube contrasts;  // a slice per term
  arma::cube own;        // a column per term, and a slice per fold
  arma::mat mean_own;
  arma::mat difference;  // a column per term
};

Emulated emulate(const std::vector<Fold>& folds, const Multiplier& difference,
                 const arma::mat& panel, const Projection& projection,
                 Simd simd) {
  const size_t terms = projection.neighbours.size();
  Emulated out{panel,
               arma::cube(kTile, panel.n_cols, terms + 1, arma::fill::none),
               arma::cube(kTile, terms + 1, folds.size()),
               arma::mat(kTile, terms + 1, arma::fill::zeros),
               {}};
  size_t first = 0;
  for (size_t k = 0; k < folds.size(); ++k) {
    const arma::mat weights = folds[k].regression.after(panel, simd);
    const arma::mat predicted = folds[k].held_out.after(weights, simd);
    const arma::mat contrasts = folds[k].contrasts.after(weights, simd);
    const size_t runs = predicted.n_cols;
    out.error.cols(first, first + runs - 1) -= predicted;
    for (size_t t = 0; t <= terms; ++t) {
      std::copy_n(contrasts.colptr(t * runs), kTile * runs,
                  out.contrasts.slice_colptr(t, first));
    }
    out.own.slice(k) = quadratic_forms(folds[k].own, weights, simd);
    out.mean_own += out.own.slice(k) / static_cast<double>(folds.size());
    if (k == 0) out.difference = quadratic_forms(difference, weights, simd);
    first += runs;
  }
  out.error.each_col() -= row_means(out.error, projection.weight);
  return out;
}

struct Error {
  arma::vec variance;
  arma::vec df;
};

// The error of the weighted mean of each row of `influence`.
Error error_of(const Projection& projection, const arma::mat& influence) {
  const MeanErrors errors =
      clustered_error({influence.memptr(), influence.n_elem},
                      {{projection.weight.memptr(), projection.weight.n_elem},
                       projection.cluster});
  return {arma::vec(errors.variance), arma::vec(errors.df)};
}

// The mean product of each run's error with those of the next runs.
arma::vec main_effect(const arma::mat& error, const Neighbours& neighbours) {
  if (neighbours.runs.n_elem <= kLags) return arma::zeros(kTile);
  const arma::mat sorted =
      error.cols(neighbours.runs) * arma::diagmat(neighbours.factors);
  const size_t count = sorted.n_cols - kLags;
  arma::mat next = sorted.cols(1, count);
  for (size_t lag = 2; lag <= kLags; ++lag) {
    next += sorted.cols(lag, lag + count - 1);
  }
  return arma::mean(sorted.head_cols(count) % next, 1) / kLags;
}

// The error from reading the laws off the runs. With c a term's part of the
// emulator's output, and r the rest, a run moves the term's share s by
// (1 - s) (c^2 + 2 c r) - s r^2. Where the inputs are known to be independent,
// c r has little effect: in an additive model, no margin moves its mean.
arma::vec law_variance(const Projection& projection, const arma::mat& output,
                       const arma::mat& contrast, const arma::vec& share) {
  const arma::vec kept = arma::clamp(share, 0, 1);
  arma::mat rest = output - contrast;
  arma::mat own = arma::square(contrast);
  if (projection.laws == Laws::kDependence) own += 2 * contrast % rest;
  rest = arma::square(rest);
  own.each_col() %= 1 - kept;
  rest.each_col() %= kept;
  return error_of(projection, own - rest).variance;
}

// Fills the rows of `out` from `first` on.
void bracket_panel(const Projection& projection, const arma::mat& panel,
                   const Emulated& fit, size_t first, ProjectedTerms& out) {
  const size_t terms = out.measured.n_cols;
  const size_t count = std::min<size_t>(kTile, out.missed.n_elem - first);
  const auto put = [&](arma::mat& to, size_t t, const arma::vec& values) {
    std::copy_n(values.memptr(), count, to.colptr(t) + first);
  };
  const arma::vec& weight = projection.weight;
  const arma::mat missed = arma::square(fit.error);
  const arma::mat whole = 2 * fit.error % fit.contrasts.slice(terms) + missed;
  const arma::vec variance = fit.mean_own.col(terms) + row_means(whole, weight);
  const arma::vec squared = arma::square(variance);
  const arma::vec missed_share = row_means(missed, weight) / variance;
  // What each run adds to a bracket's upper end, beyond its lower one.
  const arma::mat further = missed - whole.each_col() % missed_share;
  const arma::mat output = panel - fit.error;
  put(out.missed, 0, missed_share);
  put(out.difference, 0, fit.difference.col(terms) / variance);
  for (size_t t = 0; t < terms; ++t) {
    arma::mat influence = 2 * fit.error % fit.contrasts.slice(t);
    const arma::vec share =
        (fit.mean_own.col(t) + row_means(influence, weight)) / variance;
    influence -= whole.each_col() % share;
    Error error = error_of(projection, influence);
    const Error upper = error_of(projection, influence + further);
    const arma::uvec larger = arma::find(upper.variance > error.variance);
    error.variance(larger) = upper.variance(larger);
    error.df(larger) = upper.df(larger);
    arma::mat by_fold(kTile, fit.own.n_slices);
    for (size_t k = 0; k < by_fold.n_cols; ++k) {
      by_fold.col(k) =
          fit.own.slice(k).col(t) - share % fit.own.slice(k).col(terms);
    }
    put(out.measured, t, share);
    put(out.error_share, t, fit.difference.col(t) / fit.difference.col(terms));
    put(out.main_effect, t,
        main_effect(fit.error, projection.neighbours[t]) / variance);
    put(out.runs_variance, t, error.variance / squared);
    put(out.runs_df, t, error.df);
    put(out.cheap_variance, t,
        arma::var(by_fold, 0, 1) / static_cast<double>(by_fold.n_cols) /
            squared);
    if (projection.laws != Laws::kNothing) {
      put(out.laws_variance, t,
          law_variance(projection, output, fit.contrasts.slice(t), share) /
              squared);
    }
  }
}

}  // namespace

ProjectedTerms project_columns(const Projection& projection,
                               const arma::mat& values,
                               const Algebra& algebra) {
  std::vector<Fold> folds;
  folds.reserve(projection.folds.size());
  for (const ProjectedFold& fold : projection.folds) {
    folds.push_back({Multiplier(fold.regression), Multiplier(fold.held_out),
                     Multiplier(fold.contrasts), Multiplier(fold.own)});
  }
  const Multiplier difference(projection.error);
  const size_t terms = projection.neighbours.size();
  const arma::mat blank(values.n_cols, terms, arma::fill::zeros);
  ProjectedTerms out{blank, blank, blank,        blank,       blank,
                     blank, blank, blank.col(0), blank.col(0)};
  algebra.workers.run(tiles_for(values.n_cols), [&](size_t task, int) {
    arma::mat panel = standard_panel(values, task * kTile);
    panel.each_col() -= row_means(panel, projection.weight);
    bracket_panel(projection, panel,
                  emulate(folds, difference, panel, projection, algebra.simd),
                  task * kTile, out);
  });
  return out;
}

}  // namespace ws
