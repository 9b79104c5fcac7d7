// Bindings for linear algebra: products, regressions, and projected indices.
#include "armadillo.h"
#include "bind.h"
#include "emulator_points.h"
#include "projection.h"
#include "regression.h"

namespace {

ws::Projection as_projection(const Rcpp::List& x) {
  using Rcpp::as;
  ws::Projection projection{{},
                            as<arma::mat>(x["error"]),
                            as<arma::vec>(x["weight"]),
                            as<std::vector<int>>(x["cluster"]),
                            {},
                            static_cast<ws::Laws>(as<int>(x["laws"]))};
  for (const Rcpp::List fold : as<Rcpp::List>(x["folds"])) {
    projection.folds.push_back(
        {as<arma::mat>(fold["regression"]), as<arma::mat>(fold["held_out"]),
         as<arma::mat>(fold["contrasts"]), as<arma::mat>(fold["own"])});
  }
  for (int& cluster : projection.cluster) --cluster;
  for (const Rcpp::List own : as<Rcpp::List>(x["neighbours"])) {
    projection.neighbours.push_back(
        {as<arma::uvec>(own["runs"]) - 1, as<arma::rowvec>(own["factors"])});
  }
  return projection;
}

}  // namespace

// As tcrossprod(), by the vector kernels.
// [[Rcpp::export(rng = false)]]
arma::mat cpp_tcrossprod(const arma::mat& left, const arma::mat& right,
                         const Rcpp::List& engine) {
  if (left.n_cols != right.n_cols) Rcpp::stop("The matrices do not conform.");
  return ws::multiply(left, right,
                      {ws::as_workers(engine), ws::as_simd(engine)});
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_regress(const arma::mat& targets, const arma::mat& linear,
                       const arma::mat& ranks, double shared,
                       const Rcpp::List& engine) {
  const ws::Regression fit =
      ws::regress({targets, linear, ranks, shared},
                  {ws::as_workers(engine), ws::as_simd(engine)});
  return Rcpp::List::create(Rcpp::Named("predictions") = fit.predictions,
                            Rcpp::Named("residuals") = fit.residuals,
                            Rcpp::Named("curved") = fit.curved);
}

// `projection` is from new_projection().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_project_columns(const Rcpp::List& projection,
                               const arma::mat& values,
                               const Rcpp::List& engine) {
  const ws::ProjectedTerms terms =
      ws::project_columns(as_projection(projection), values,
                          {ws::as_workers(engine), ws::as_simd(engine)});
  using Rcpp::Named;
  return Rcpp::List::create(Named("measured") = terms.measured,
                            Named("error_share") = terms.error_share,
                            Named("main_effect") = terms.main_effect,
                            Named("runs_variance") = terms.runs_variance,
                            Named("runs_df") = terms.runs_df,
                            Named("cheap_variance") = terms.cheap_variance,
                            Named("laws_variance") = terms.laws_variance,
                            Named("missed") = terms.missed,
                            Named("difference") = terms.difference);
}
