// Bindings for the rank estimator: its pairings and its variance.
#include "bind.h"
#include "pairing_rank.h"
#include "rank_variance.h"

using Rcpp::List;
using Rcpp::Named;

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pair_by_rank(const Rcpp::List& inputs, int reach, SEXP keys,
                            const Rcpp::List& engine) {
  std::vector<ws::Span<const double>> columns;
  for (const SEXP input : inputs) columns.push_back(ws::read_reals(input));
  const ws::Span<const double> order_keys = ws::read_reals(keys);
  std::vector<ws::Pairing> pairings(columns.size());
  ws::as_workers(engine).run(columns.size(), [&](size_t i, int /*worker*/) {
    pairings[i] = ws::pair_by_rank(columns[i], reach, order_keys);
  });
  List out(inputs.size());
  for (R_xlen_t i = 0; i < out.size(); ++i) {
    out[i] = ws::wrap_pairing(pairings[i]);
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pair_by_links(SEXP cell, SEXP from, SEXP to, SEXP keys) {
  const std::vector<int> cells = ws::from_one_based(cell);
  const std::vector<int> tails = ws::from_one_based(from);
  const std::vector<int> heads = ws::from_one_based(to);
  return ws::wrap_pairing(
      ws::pair_by_links(cells, tails, heads, ws::read_reals(keys)));
}

// Each of `terms` has a `pairing`, its `member` and `probe` tallies, and the
// parts of h: `roles`, a list of vectors by run, and their `weights`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_rank_variance(const Rcpp::List& terms, int runs, bool influence,
                             const Rcpp::List& engine) {
  struct Term {
    ws::Pairing pairing;
    ws::Tally tally;
    std::vector<ws::Span<const double>> roles;
    ws::Span<const double> weights;
  };
  std::vector<Term> given;
  for (const List term : terms) {
    given.push_back({ws::as_pairing(term["pairing"]),
                     {ws::reals(term["member"]), ws::reals(term["probe"])},
                     {},
                     ws::read_reals(term["weights"])});
    for (const SEXP role : Rcpp::as<List>(term["roles"])) {
      given.back().roles.push_back(ws::read_reals(role));
    }
  }
  arma::mat influences(influence ? runs : 0, given.size());
  arma::mat parts(given.size(), 4);
  ws::as_workers(engine).run(given.size(), [&](size_t i, int /*worker*/) {
    const Term& term = given[i];
    std::vector<double> h(runs, 0);
    for (size_t r = 0; r < term.roles.size(); ++r) {
      for (int p = 0; p < runs; ++p) {
        h[p] += term.weights[r] * term.roles[r][term.pairing.runs[p]];
      }
    }
    const ws::RankVariance found = ws::rank_variance(
        term.pairing, term.tally, h,
        ws::span_of(influences).part(i * influences.n_rows, influences.n_rows));
    parts.row(i) = arma::rowvec{found.first_order, found.degenerate,
                                found.bound, found.freedom};
  });
  return List::create(Named("parts") = parts, Named("influence") = influences);
}
