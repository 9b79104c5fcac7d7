// Bindings for linear algebra: products, regressions and their donors.
#include "armadillo.h"
#include "bind.h"
#include "donors.h"
#include "emulator_points.h"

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

// `rows` and `redraws` have the fields of their structures in donors.h, but all
// places count from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_draw_donors(const Rcpp::List& rows, const Rcpp::List& redraws,
                           const Rcpp::List& engine) {
  const auto matrix = [&](const char* name) {
    auto x = Rcpp::as<arma::mat>(rows[name]);
    if (!x.is_finite()) Rcpp::stop("The rows must be finite.");
    return x;
  };
  const auto places = [](SEXP x) -> arma::uvec {
    return Rcpp::as<arma::uvec>(x) - 1;
  };
  const ws::Regression fit{matrix("predictions"), matrix("residuals"), 0};
  if (fit.residuals.n_rows < 4) Rcpp::stop("These rows have too few donors.");
  const ws::Donors drawn = ws::draw_donors(
      {fit, matrix("ranks"), matrix("scatter"), places(rows["borrowed"]),
       Rcpp::as<arma::vec>(rows["slopes"]), places(rows["sides"])},
      {places(redraws["at"]), Rcpp::as<arma::vec>(redraws["point"]),
       places(redraws["side"])},
      {ws::as_workers(engine), ws::as_simd(engine)});
  const Rcpp::IntegerVector donor(drawn.donor.begin(), drawn.donor.end());
  return Rcpp::List::create(Rcpp::Named("donor") = donor + 1,
                            Rcpp::Named("unresolved") = drawn.unresolved);
}
