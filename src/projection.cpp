// From a column's weights on the scores to its sums, some columns at a time.
#include "projection.h"

#include "column_moments.h"
#include "emulator_points.h"

namespace ws {
namespace {

constexpr size_t kColumnsInTask = 2 * kTile;

// What the emulator says of some columns. Each has a column in every matrix.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a matrix may allocate
struct Emulated {
  arma::mat errors;                  // by run
  std::vector<arma::mat> contrasts;  // by fold
  std::vector<arma::mat> own;        // by fold
  arma::mat difference;
};

// The product of each two of the columns of `weights`.
arma::mat pair_products(const arma::mat& weights) {
  const size_t size = weights.n_cols;
  arma::mat products(weights.n_rows, size * size, arma::fill::none);
  for (size_t k = 0; k < products.n_cols; ++k) {
    products.col(k) = weights.col(k / size) % weights.col(k % size);
  }
  return products;
}

Emulated emulate(const ProjectedEmulator& emulator, const arma::mat& values,
                 const Algebra& algebra) {
  Emulated out{values, {}, {}, {}};
  const arma::mat turned = values.t();
  size_t first = 0;
  for (const ProjectedFold& fold : emulator.folds) {
    const arma::mat weights = multiply(turned, fold.regression, algebra);
    const arma::mat pairs = pair_products(weights);
    const size_t runs = fold.held_out.n_rows;
    out.errors.rows(first, first + runs - 1) -=
        multiply(fold.held_out, weights, algebra);
    out.contrasts.push_back(multiply(fold.contrasts, weights, algebra));
    out.own.push_back(multiply(fold.own, pairs, algebra));
    if (first == 0) {
      out.difference = multiply(emulator.difference, pairs, algebra);
    }
    first += runs;
  }
  return out;
}

// With c a term's `contrast` in the emulator's `output`, and r the rest, a run
// moves the term's share s by (1 - s) (c^2 + 2 c r) - s r^2 through a law that
// is read off the runs. Where the inputs are known to be independent, c r has
// little effect: in an additive model, no margin moves its mean.
arma::vec law_influence(ReadLaw law, const arma::vec& output,
                        const arma::vec& contrast, double share) {
  const double kept = std::min(std::max(share, 0.0), 1.0);
  const arma::vec rest = output - contrast;
  const double crossed = law == ReadLaw::kDependence ? 2 : 0;
  return (1 - kept) * contrast % (contrast + crossed * rest) -
         kept * arma::square(rest);
}

// Fills in what `out` has for the column at this `place`. It is column `k` of
// `fit`, and has these `values`.
void bracket_column(const BracketPlan& plan, ReadLaw law, const Emulated& fit,
                    size_t k, const arma::vec& values, size_t place,
                    ProjectedBrackets& out) {
  const size_t terms = plan.total.size();
  const size_t folds = fit.own.size();
  arma::mat contrasts(terms + 1, values.n_elem, arma::fill::none);
  arma::mat own(terms + 1, folds);
  double* to = contrasts.memptr();
  for (size_t f = 0; f < folds; ++f) {
    to = std::copy_n(fit.contrasts[f].colptr(k), fit.contrasts[f].n_rows, to);
    own.col(f) = fit.own[f].col(k);
  }
  const arma::vec errors =
      fit.errors.col(k) - arma::mean(fit.errors.col(k) % plan.weight);
  TermSums sums{arma::mean(own, 1), contrasts, arma::square(errors).t(),
                fit.difference.col(k)};
  for (size_t i = 0; i < errors.n_elem; ++i) {
    sums.by_run.col(i) *= 2 * errors[i];
    sums.by_run(terms, i) += sums.error[i];
  }
  sums.errors = errors;
  const Bracket& bracket = out.brackets[place] = bracket_terms(plan, sums);
  for (size_t t = 0; t < terms; ++t) {
    const double share = bracket.measured[t];
    out.by_batch.col(place * terms + t) =
        (own.row(t) - share * own.row(terms)).t() / bracket.variance;
    if (law == ReadLaw::kNothing) continue;
    out.at_runs.col(place * terms + t) =
        law_influence(law, values - errors, contrasts.row(t).t(), share) /
        bracket.variance;
  }
}

}  // namespace

ProjectedBrackets project_columns(const ProjectedEmulator& emulator,
                                  const BracketPlan& plan,
                                  const arma::mat& values,
                                  const Algebra& algebra) {
  const size_t terms = values.n_cols * plan.total.size();
  const size_t runs = emulator.law == ReadLaw::kNothing ? 0 : values.n_rows;
  ProjectedBrackets out{std::vector<Bracket>(values.n_cols),
                        arma::mat(emulator.folds.size(), terms),
                        arma::mat(runs, terms)};
  const auto some_columns = [&](size_t from, size_t to, int) {
    arma::mat standard = values.cols(from, to - 1);
    standard.each_col([&](arma::vec& x) {
      const MeanAndSd moments = mean_and_sd({x.memptr(), x.n_elem});
      x = (x - moments.mean) / moments.sd;
      x -= arma::mean(x % plan.weight);
    });
    const Emulated fit =
        emulate(emulator, standard, {Workers::within_task(), algebra.simd});
    for (size_t k = 0; k < to - from; ++k) {
      bracket_column(plan, emulator.law, fit, k, standard.col(k), from + k,
                     out);
    }
  };
  algebra.workers.run_ranges(values.n_cols, kColumnsInTask, some_columns);
  return out;
}

}  // namespace ws
