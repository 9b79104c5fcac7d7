// Conversions between R objects and the core's views. Only the bind_*.cpp files
// include this, and only they use R's API. Run numbers are 1-based in R.
#ifndef WASSERSENS_BIND_H
#define WASSERSENS_BIND_H

#include "armadillo.h"
#include "compare.h"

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

inline Rcpp::NumericVector new_reals(size_t size) {
  Rcpp::NumericVector x = Rcpp::no_init(static_cast<R_xlen_t>(size));
  prefer_huge_pages(x.begin(), size * sizeof(double));
  return x;
}

inline Rcpp::NumericVector new_zeros(size_t size) {
  Rcpp::NumericVector x = new_reals(size);
  std::fill(x.begin(), x.end(), 0.0);
  return x;
}

Buffer<int> from_one_based(SEXP x);

Dists as_dists(const Rcpp::List& x);

// `engine` is the list that engine() returns in R.
Workers as_workers(const Rcpp::List& engine);
Simd as_simd(const Rcpp::List& engine);

Pairing as_pairing(const Rcpp::List& x);
Rcpp::List wrap_pairing(const Pairing& pairing);

}  // namespace ws

#endif
