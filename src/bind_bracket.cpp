// Bindings for the brackets of the indices, of one output and of many columns.
#include "armadillo.h"
#include "bind.h"
#include "projection.h"

namespace {

using Rcpp::as;

ws::Neighbours as_neighbours(const Rcpp::List& x) {
  ws::Neighbours order{
      as<arma::uvec>(x["runs"]) - 1, as<arma::vec>(x["factors"]), {}};
  if (x.containsElementNamed("by_gap")) {
    order.by_gap = as<arma::uvec>(x["by_gap"]) - 1;
  }
  return order;
}

// `x` is from bracket_plan().
ws::BracketPlan as_plan(const Rcpp::List& x) {
  ws::BracketPlan plan{as<arma::vec>(x["weight"]),
                       as<std::vector<int>>(x["cluster"]),
                       as<std::vector<bool>>(x["total"]),
                       as<std::vector<int>>(x["input"]),
                       {},
                       as_neighbours(x["shuffled"]),
                       as<size_t>(x["lags"]),
                       as<size_t>(x["fits"])};
  for (int& cluster : plan.cluster) --cluster;
  for (const Rcpp::List order : as<Rcpp::List>(x["sorted"])) {
    plan.sorted.push_back(as_neighbours(order));
  }
  return plan;
}

// A vector for each field, with the terms of one bracket after another.
Rcpp::List wrap_brackets(const std::vector<ws::Bracket>& brackets) {
  const auto gather = [&](arma::vec ws::Bracket::*field) {
    std::vector<double> all;
    for (const ws::Bracket& bracket : brackets) {
      for (const double x : bracket.*field) {
        all.push_back(std::isnan(bracket.variance) ? NA_REAL : x);
      }
    }
    return all;
  };
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("measured") = gather(&ws::Bracket::measured),
      Named("low") = gather(&ws::Bracket::low),
      Named("high") = gather(&ws::Bracket::high),
      Named("guess") = gather(&ws::Bracket::guess),
      Named("first_guess") = gather(&ws::Bracket::first_guess),
      Named("error") = Rcpp::List::create(
          Named("variance") = gather(&ws::Bracket::runs_variance),
          Named("df") = gather(&ws::Bracket::runs_df)));
}

}  // namespace

// `sums` is from term_sums().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bracket_terms(const Rcpp::List& plan, const Rcpp::List& sums) {
  const auto products = [&](const ws::Neighbours& order, size_t lags) {
    const Rcpp::Function of_index = sums["products"];
    return as<arma::mat>(
        of_index(arma::uvec(order.runs + 1), order.factors, lags));
  };
  const ws::Bracket bracket = ws::bracket_terms(
      as_plan(plan),
      {as<arma::vec>(sums["own"]), as<arma::mat>(sums["by_run"]).t(),
       as<arma::rowvec>(sums["error"]), as<arma::vec>(sums["likely"]),
       Rf_isNull(sums["products"]) != 0, as<arma::mat>(sums["moved"]),
       as<arma::mat>(sums["errors"]), products});
  Rcpp::List out = wrap_brackets({bracket});
  out["variance"] = std::isnan(bracket.variance) ? NA_REAL : bracket.variance;
  return out;
}

// `emulator` is from projected_emulator().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_project_columns(const Rcpp::List& emulator,
                               const Rcpp::List& plan, const arma::mat& values,
                               const Rcpp::List& engine) {
  ws::ProjectedEmulator projected{
      {},
      as<arma::mat>(emulator["difference"]),
      static_cast<ws::ReadLaw>(as<int>(emulator["law"]))};
  for (const Rcpp::List fold : as<Rcpp::List>(emulator["folds"])) {
    projected.folds.push_back(
        {as<arma::mat>(fold["regression"]), as<arma::mat>(fold["held_out"]),
         as<arma::mat>(fold["contrasts"]), as<arma::mat>(fold["own"])});
  }
  const ws::ProjectedBrackets all =
      ws::project_columns(projected, as_plan(plan), values,
                          {ws::as_workers(engine), ws::as_simd(engine)});
  Rcpp::List out = wrap_brackets(all.brackets);
  out["by_batch"] = all.by_batch;
  if (!all.at_runs.is_empty()) out["at_runs"] = all.at_runs;
  return out;
}

// `order` is from sort_neighbours().
// [[Rcpp::export(rng = false)]]
arma::mat cpp_neighbour_products(const arma::mat& errors,
                                 const Rcpp::List& order, int lags) {
  const ws::Neighbours neighbours = as_neighbours(order);
  if (lags < 1 || static_cast<size_t>(lags) >= neighbours.runs.n_elem) {
    Rcpp::stop("Too few runs for these lags.");
  }
  return ws::neighbour_products(errors, neighbours, lags);
}

// [[Rcpp::export(rng = false)]]
double cpp_missed_ripple(const arma::mat& products, const Rcpp::List& order) {
  return ws::missed_ripple(products, as_neighbours(order).by_gap);
}
