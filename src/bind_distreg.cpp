// Bindings for the emulator of distributions.
#include "armadillo.h"
#include "bind.h"
#include "distreg.h"

namespace {

// `x` is NULL, or a list of the vectors `from` and `to`.
std::optional<ws::Map> as_map(SEXP x) {
  if (Rf_isNull(x)) return std::nullopt;
  const Rcpp::List map(x);
  return ws::Map(Rcpp::as<arma::vec>(map["from"]),
                 Rcpp::as<arma::vec>(map["to"]));
}

}  // namespace

// [[Rcpp::export(rng = false)]]
arma::mat cpp_blend_forms(const Rcpp::List& forms, int levels, SEXP map,
                          const arma::mat& turn, const Rcpp::List& engine) {
  std::vector<ws::Form> converted;
  for (const Rcpp::List form : forms) {
    converted.push_back({Rcpp::as<arma::mat>(form["features"]),
                         Rcpp::as<arma::mat>(form["directions"]),
                         Rcpp::as<arma::vec>(form["at"]), as_map(form["map"]),
                         Rcpp::as<double>(form["weight"])});
  }
  return ws::blend_forms(converted, levels, as_map(map), turn,
                         ws::as_workers(engine));
}

// [[Rcpp::export(rng = false)]]
arma::vec cpp_weigh_forms(const Rcpp::List& forms, const Rcpp::List& draws,
                          int picks, const Rcpp::List& engine) {
  return ws::weigh_forms(Rcpp::as<std::vector<arma::mat>>(forms),
                         ws::as_dists(draws), picks, ws::as_workers(engine));
}

// [[Rcpp::export(rng = false)]]
arma::mat cpp_linear_errors(const arma::mat& predicted, const Rcpp::List& draws,
                            const Rcpp::List& engine) {
  return ws::linear_errors(predicted, ws::as_dists(draws),
                           ws::as_workers(engine));
}
