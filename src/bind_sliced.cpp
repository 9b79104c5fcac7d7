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
