// The binding for the indices of each column on its own.
#include "bind.h"
#include "each_column.h"

// Gives the `means`, and the `parts` of the variances as cpp_rank_variance()
// does, with a row for each pairing of the first column, then of the next.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_rank_each_column(const Rcpp::List& pairings, SEXP values,
                                const Rcpp::List& engine) {
  std::vector<ws::Pairing> views;
  for (const Rcpp::List pairing : pairings) {
    views.push_back(ws::as_pairing(pairing));
  }
  const ws::ColumnResults results =
      ws::rank_each_column(views, ws::read_reals(values), ws::as_simd(engine),
                           ws::as_workers(engine));
  Rcpp::NumericMatrix parts(static_cast<int>(results.variances.size()), 4);
  for (int i = 0; i < parts.nrow(); ++i) {
    const ws::RankVariance& variance = results.variances[i];
    parts(i, 0) = variance.first_order;
    parts(i, 1) = variance.degenerate;
    parts(i, 2) = variance.bound;
    parts(i, 3) = variance.freedom;
  }
  return Rcpp::List::create(Rcpp::Named("means") = results.means,
                            Rcpp::Named("parts") = parts);
}
