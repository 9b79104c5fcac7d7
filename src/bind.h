// Conversions between R objects and the core's views. Only the bind_*.cpp files
// include this, and only they use R's API. Run numbers are 1-based in R, but
// for those inside a pairing, which are viewed in place.
#ifndef WASSERSENS_BIND_H
#define WASSERSENS_BIND_H

// Armadillo triples the time to compile a file, so only those that use it
// include "armadillo.h". It must come before this header.
#include <Rcpp.h>

#include "compare.h"
#include "rank_variance.h"

namespace ws {

// Views, with no copy. The R object must outlive the view.
inline Span<double> reals(SEXP x) {
  if (Rf_xlength(x) == 0) return {};
  return {REAL(x), static_cast<size_t>(Rf_xlength(x))};
}

inline Span<const double> read_reals(SEXP x) {
  if (Rf_xlength(x) == 0) return {};
  return {REAL_RO(x), static_cast<size_t>(Rf_xlength(x))};
}

inline Span<const int> read_integers(SEXP x) {
  if (Rf_xlength(x) == 0) return {};
  return {INTEGER_RO(x), static_cast<size_t>(Rf_xlength(x))};
}

// Uninitialised.
template <class Vector>
Vector new_vector(size_t size) {
  Vector x = Rcpp::no_init(static_cast<R_xlen_t>(size));
  prefer_huge_pages(x.begin(), size * sizeof(*x.begin()));
  return x;
}

inline Rcpp::NumericVector new_reals(size_t size) {
  return new_vector<Rcpp::NumericVector>(size);
}

Buffer<int> from_one_based(SEXP x);

Dists as_dists(const Rcpp::List& x);

// `engine` is the list that engine() returns in R.
Workers as_workers(const Rcpp::List& engine);
Simd as_simd(const Rcpp::List& engine);

Pairing as_pairing(const Rcpp::List& x);
// `runs` is the R vector that the pairing views.
Rcpp::List wrap_pairing(const Pairing& pairing, SEXP runs);

// A row for each variance, and a column for each of its four fields.
Rcpp::NumericMatrix wrap_variances(const std::vector<RankVariance>& variances);

}  // namespace ws

#endif
