// Bindings for distributions on R^d.
#include "bind.h"
#include "sliced.h"

// Each of `runs` is an array of draw x time x output, or NULL. Gives, for each
// column of `directions`, the values of a `wdists`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_slice(const Rcpp::List& runs, int time, SEXP origin,
                     SEXP directions, const Rcpp::List& engine) {
  const ws::Projection projection{ws::read_reals(origin),
                                  ws::read_reals(directions)};
  std::vector<ws::Cloud> clouds;
  size_t total = 0;
  for (const SEXP run : runs) {
    const ws::Span<const double> values = ws::read_reals(run);
    const size_t size = values.empty() ? 0 : Rf_nrows(run);
    clouds.push_back({values.part((time - 1) * size, size).data(), size,
                      values.size() / projection.origin.size()});
    total += size;
  }
  Rcpp::List out(Rf_ncols(directions));
  std::vector<ws::Span<double>> slices;
  for (auto&& one : out) {
    one = ws::new_reals(total);
    slices.push_back(ws::reals(one));
  }
  ws::slice(clouds, projection, ws::as_simd(engine), ws::as_workers(engine),
            slices);
  return out;
}

// The sum over `slices`, each a `wdists`, of W_q^q from every run to each of
// `centres`. For an infinite q, the largest distance.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sliced_powers(const Rcpp::List& slices, int runs,
                                      SEXP centres, double q,
                                      const Rcpp::List& engine) {
  const auto from = ws::from_one_based(centres);
  Rcpp::NumericMatrix table(runs, static_cast<int>(from.size()));
  for (const Rcpp::List slice : slices) {
    ws::add_powers(ws::as_dists(slice), from, q, ws::as_simd(engine),
                   ws::as_workers(engine), ws::reals(table));
  }
  return table;
}

// For each of `slices`, a `wdists` of so many `runs`, the mean of its quantiles
// at the first `each` of `probs`, then at the next. Those are the columns.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_quantile_means(const Rcpp::List& slices, int runs,
                                       SEXP probs, int each) {
  const ws::Span<const double> levels = ws::read_reals(probs);
  const size_t cells = runs * (levels.size() / each);
  Rcpp::NumericMatrix means(
      runs, static_cast<int>(slices.size() * levels.size() / each));
  means.fill(NA_REAL);
  size_t first = 0;
  for (const Rcpp::List slice : slices) {
    ws::quantile_means(ws::as_dists(slice), levels, each,
                       ws::reals(means).part(first, cells));
    first += cells;
  }
  return means;
}
