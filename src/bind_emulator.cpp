// Bindings for the emulator's kernel ridge regression.
#include "armadillo.h"
#include "bind.h"
#include "emulator_tuning.h"

namespace {

ws::Covariance as_covariance(const Rcpp::List& kernel) {
  const ws::Span<const double> rates = ws::read_reals(kernel["rates"]);
  const ws::Span<const double> shares = ws::read_reals(kernel["shares"]);
  const Rcpp::LogicalVector category = kernel["category"];
  ws::Covariance covariance{{}, Rcpp::as<double>(kernel["nugget"])};
  for (R_xlen_t j = 0; j < category.size(); ++j) {
    covariance.factors.push_back({rates[j], shares[j], category[j] != 0});
  }
  return covariance;
}

ws::Algebra as_algebra(const Rcpp::List& engine) {
  return {ws::as_workers(engine), ws::as_simd(engine)};
}

Rcpp::NumericVector as_reals(const arma::vec& x) {
  return {x.begin(), x.end()};
}

// Counted from 1.
Rcpp::IntegerVector as_positions(const arma::uvec& x) {
  return Rcpp::IntegerVector(x.begin(), x.end()) + 1;
}

}  // namespace

// The loss that tuning lowers, without its prior, and the slopes of that.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_likelihood(const Rcpp::List& kernel, const arma::mat& points,
                          const arma::mat& outputs, const Rcpp::List& engine) {
  ws::Likelihood likelihood(points, outputs);
  const double loss =
      likelihood.loss(as_covariance(kernel), as_algebra(engine));
  const ws::Slopes slopes = likelihood.slopes(as_algebra(engine));
  return Rcpp::List::create(Rcpp::Named("loss") = loss,
                            Rcpp::Named("gradient") = slopes.gradient,
                            Rcpp::Named("information") = slopes.information);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_tune_kernel(const arma::mat& points, const arma::mat& outputs,
                           const std::vector<bool>& category,
                           const arma::mat& starts, bool noisy,
                           const Rcpp::List& engine) {
  const ws::TuningRuns runs{points, outputs, category};
  const ws::Tuned tuned =
      noisy ? ws::tune_in_noise(runs, as_algebra(engine))
            : ws::tune_kernel(runs, starts, as_algebra(engine));
  return Rcpp::List::create(
      Rcpp::Named("parameters") = as_reals(tuned.parameters),
      Rcpp::Named("used") =
          as_positions(arma::sort(tuned.ranking.head(tuned.useful))),
      Rcpp::Named("ranking") = as_positions(tuned.ranking),
      Rcpp::Named("scale") = tuned.scale);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_ridge_variance(const Rcpp::List& kernel,
                                       const arma::mat& centres,
                                       const arma::mat& points,
                                       const Rcpp::List& engine) {
  return as_reals(ws::ridge_variance(as_covariance(kernel), centres, points,
                                     as_algebra(engine)));
}

// [[Rcpp::export(rng = false)]]
arma::mat cpp_ridge_weights(const Rcpp::List& kernel, const arma::mat& points,
                            const arma::mat& outputs, int centres,
                            const Rcpp::List& engine) {
  return ws::ridge_weights(as_covariance(kernel), points, outputs, centres,
                           as_algebra(engine));
}

// [[Rcpp::export(rng = false)]]
arma::mat cpp_ridge_predict(const Rcpp::List& kernel, const arma::mat& centres,
                            const arma::mat& weights, const arma::mat& points,
                            const Rcpp::List& engine) {
  return ws::ridge_predict({as_covariance(kernel), centres, weights}, points,
                           as_algebra(engine));
}

// [[Rcpp::export(rng = false)]]
arma::mat cpp_ridge_mixtures(const Rcpp::List& kernel, const arma::mat& centres,
                             const arma::mat& weights, const arma::mat& first,
                             const arma::mat& second, const arma::mat& turns,
                             const arma::mat& limits,
                             const Rcpp::List& engine) {
  return ws::ridge_predict({as_covariance(kernel), centres, weights},
                           ws::Mixtures{first, second, turns, limits},
                           as_algebra(engine));
}

// The squared distances between two stretches of `size` rows of `x`, with a
// column for each row of `starts`. That has the number of rows before each.
// [[Rcpp::export(rng = false)]]
arma::mat cpp_stretch_distances(const arma::mat& x, const arma::umat& starts,
                                int size) {
  arma::mat squares(size, starts.n_rows, arma::fill::zeros);
  for (size_t k = 0; k < starts.n_rows && size > 0; ++k) {
    const arma::span first(starts(k, 0), starts(k, 0) + size - 1);
    const arma::span second(starts(k, 1), starts(k, 1) + size - 1);
    for (size_t c = 0; c < x.n_cols; ++c) {
      squares.col(k) += arma::square(x(first, c) - x(second, c));
    }
  }
  return squares;
}
