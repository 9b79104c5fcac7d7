// Bindings for the rank estimator: its pairings and its variance.
#include "bind.h"
#include "nearest.h"
#include "pairing_rank.h"
#include "rank_variance.h"

namespace {

using Rcpp::List;
using Rcpp::Named;

struct Part {
  const double* values;
  const int* at;  // from 1; null if the values are by run
  double weight;
};

struct Term {
  ws::Pairing pairing;
  ws::Tally tally;
  std::vector<Part> parts;
};

Term as_term(const List& x) {
  Term term{ws::as_pairing(x["pairing"]),
            {ws::reals(x["per_run"]), ws::reals(x["per_pair"])},
            {}};
  const double* weight = ws::read_reals(x["weights"]).data();
  for (const SEXP part : Rcpp::as<List>(x["parts"])) {
    const SEXP at = Rf_getAttrib(part, Rf_install("at"));
    term.parts.push_back(
        {ws::read_reals(part).data(), ws::read_integers(at).data(), *weight++});
  }
  return term;
}

// The parts are summed by run first, so that only one pass has to jump about.
void gather_parts(const Term& term, ws::Span<double> by_run,
                  ws::Span<double> h) {
  const Part& first = term.parts[0];
  if (term.parts.size() == 1 && first.at == nullptr) {
    term.pairing.gather<double>(first.values, h, first.weight);
    return;
  }
  for (size_t j = 0; j < by_run.size(); ++j) {
    double sum = 0;
    for (const Part& part : term.parts) {
      sum += part.weight * part.values[part.at != nullptr ? part.at[j] - 1 : j];
    }
    by_run[j] = sum;
  }
  term.pairing.gather<double>(by_run.data(), h);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pair_by_rank(const Rcpp::List& inputs, int reach, SEXP keys,
                            const Rcpp::List& engine) {
  std::vector<ws::Span<const double>> columns;
  std::vector<ws::Span<int>> runs;
  List out(inputs.size());
  for (R_xlen_t i = 0; i < out.size(); ++i) {
    columns.push_back(ws::read_reals(inputs[i]));
    out[i] = ws::new_vector<Rcpp::IntegerVector>(columns[i].size());
    runs.emplace_back(INTEGER(out[i]), columns[i].size());
  }
  const ws::Span<const double> order_keys = ws::read_reals(keys);
  std::vector<ws::Pairing> pairings(columns.size());
  const ws::Workers workers = ws::as_workers(engine);
  std::vector<ws::Sorter> sorters(workers.count());
  workers.run(columns.size(), [&](size_t i, int worker) {
    pairings[i] = ws::pair_by_rank(columns[i], reach, order_keys,
                                   sorters[worker], runs[i]);
  });
  for (R_xlen_t i = 0; i < out.size(); ++i) {
    out[i] = ws::wrap_pairing(pairings[i], out[i]);
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pair_by_links(SEXP cell, SEXP from, SEXP to, SEXP keys) {
  const auto cells = ws::from_one_based(cell);
  const auto tails = ws::from_one_based(from);
  const auto heads = ws::from_one_based(to);
  auto runs = ws::new_vector<Rcpp::IntegerVector>(cells.size());
  return ws::wrap_pairing(
      ws::pair_by_links(cells, tails, heads, ws::read_reals(keys),
                        {runs.begin(), cells.size()}),
      runs);
}

// For each set of columns that is `omitted`, a matrix of the `count` rows of
// `points` that are nearest to each. A row is 0 where distances are tied.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_nearest(SEXP points, const Rcpp::List& omitted, int count,
                       const Rcpp::List& engine) {
  const int rows = Rf_nrows(points);
  List out(omitted.size());
  std::vector<ws::NearestSet> sets;
  for (R_xlen_t s = 0; s < out.size(); ++s) {
    const auto columns = ws::from_one_based(omitted[s]);
    Rcpp::IntegerMatrix nearest(rows, count);
    out[s] = nearest;
    sets.push_back({{columns.begin(), columns.end()},
                    {nearest.begin(), static_cast<size_t>(nearest.size())}});
  }
  ws::find_nearest(ws::read_reals(points), rows, sets, ws::as_workers(engine));
  for (const ws::NearestSet& set : sets) {
    for (int& row : set.nearest) ++row;
  }
  return out;
}

// Each of `terms` has a `pairing`, its `per_run` and `per_pair` tallies, and
// the `parts` of h with their `weights`. A part is a vector by run, or has an
// attribute `at` that gives each run's place in it.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_rank_variance(const Rcpp::List& terms, int runs, bool influence,
                             const Rcpp::List& engine) {
  std::vector<Term> given;
  for (const List term : terms) given.push_back(as_term(term));
  const size_t rows = influence ? runs : 0;
  Rcpp::NumericMatrix influences(static_cast<int>(rows),
                                 static_cast<int>(given.size()));
  const ws::Span<double> out = ws::reals(influences);
  std::vector<ws::RankVariance> variances(given.size());
  const ws::Workers workers = ws::as_workers(engine);
  const ws::Simd simd = ws::as_simd(engine);
  auto by_runs = ws::scratch_for(workers.count(), runs);
  auto by_positions = ws::scratch_for(workers.count(), runs);
  workers.run(given.size(), [&](size_t i, int worker) {
    const ws::Span<double> by_run(by_runs[worker]);
    const ws::Span<double> h(by_positions[worker]);
    gather_parts(given[i], by_run, h);
    variances[i] = ws::rank_variance(given[i].pairing, given[i].tally, h, simd,
                                     by_run, out.part(i * rows, rows));
  });
  return List::create(Named("parts") = ws::wrap_variances(variances),
                      Named("influence") = influences);
}
