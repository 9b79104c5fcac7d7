// Bindings for each column of a matrix on its own: moments, and indices.
#include "bind.h"
#include "column_moments.h"
#include "each_column.h"

// Gives the `kurtoses`; and the `means` and the `parts` of the variances as
// cpp_rank_variance() does, with a row for each pairing of the first column,
// then of the next.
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
  return Rcpp::List::create(
      Rcpp::Named("means") = results.means,
      Rcpp::Named("parts") = ws::wrap_variances(results.variances),
      Rcpp::Named("kurtoses") = results.kurtoses);
}

// The means of the columns of a matrix or array, and then their
// standard deviations, with the number of rows as divisor.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_column_moments(SEXP draws) {
  const ws::Span<const double> values = ws::read_reals(draws);
  const size_t size = Rf_nrows(draws);
  const size_t columns = values.size() / size;
  Rcpp::NumericVector result = ws::new_reals(2 * columns);
  const ws::Span<double> out = ws::reals(result);
  for (size_t k = 0; k < columns; ++k) {
    const ws::MeanAndSd moments = ws::mean_and_sd(values.part(k * size, size));
    out[k] = moments.mean;
    out[columns + k] = moments.sd;
  }
  return result;
}
