// Bindings for the emulator's kernel ridge regression.
#include "armadillo.h"
#include "bind.h"
#include "emulator.h"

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

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_likelihood(const arma::mat& points, const arma::mat& outputs) {
  return Rcpp::XPtr<ws::Likelihood>(new ws::Likelihood(points, outputs));
}

// `likelihood` is from cpp_likelihood().
// [[Rcpp::export(rng = false)]]
double cpp_likelihood_loss(SEXP likelihood, const Rcpp::List& kernel,
                           const Rcpp::List& engine) {
  return Rcpp::XPtr<ws::Likelihood>(likelihood)
      ->loss(as_covariance(kernel), as_algebra(engine));
}

// At the kernel of the last loss.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_likelihood_slopes(SEXP likelihood, const Rcpp::List& engine) {
  const ws::Slopes slopes =
      Rcpp::XPtr<ws::Likelihood>(likelihood)->slopes(as_algebra(engine));
  return Rcpp::List::create(Rcpp::Named("gradient") = slopes.gradient,
                            Rcpp::Named("information") = slopes.information);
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
